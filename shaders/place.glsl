// From the grid to clip space. Every tile of a layer shares one matrix, and whole numbers add exactly, so
// a vertex on a tile's border lands on the same spot from both sides: no cracks.

uniform mat3 to_clip;
uniform vec2 to_z;  // The near and far planes cut the layer to its band, so no fragment outside it is shaded.

vec4 place(vec2 vertex) {
    vec3 p = to_clip * vec3(vertex, 1.0);
    return vec4(p.xy, to_z.x * p.z + to_z.y, p.z);
}
