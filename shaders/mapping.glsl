// From this fragment back into the grid. Positions count from a vertex nearby, so they stay small, and
// precise, however large the picture is.

CONSTANT mat3 to_grid;

vec2 grid_position() {
    vec3 p = to_grid * vec3(gl_FragCoord.xy, 1.0);
    return p.xy / p.z;
}

// How many texels this fragment spans along the grid's x and y. Twin of viewer/rendering/footprint.py.
vec2 footprint() {
    vec3 p = to_grid * vec3(gl_FragCoord.xy, 1.0);
    vec2 right = to_grid[0].xy - p.xy / p.z * to_grid[0].z;
    vec2 down = to_grid[1].xy - p.xy / p.z * to_grid[1].z;
    return sqrt(right * right + down * down) / p.z;
}
