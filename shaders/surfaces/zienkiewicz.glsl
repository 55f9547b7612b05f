// Zienkiewicz's cubic over the DDT triangle that holds p. Twin of viewer/methods/surfaces/zienkiewicz.py.

#include "tile.glsl"

bool falls(ivec2 cell) {
    return guide(cell).r > 0.5;
}

// The slopes in x and y at a vertex: the mean over the four to eight triangles that meet there.
mat2x4 slopes(ivec2 vertex) {
    mat2x4 sum = mat2x4(0.0);
    float triangles = 0.0;
    vec4 here = texel(vertex);
    for (int cell = 0; cell < 4; cell++) {
        ivec2 way = 2 * ivec2(cell & 1, cell >> 1) - 1;
        // If this cell's diagonal ends at the vertex, both its triangles touch it, so its far sides count.
        float both = float(falls(vertex + min(way, 0)) == (way.x == way.y));
        vec4 beside = texel(vertex + ivec2(way.x, 0));
        vec4 over = texel(vertex + ivec2(0, way.y));
        vec4 opposite = texel(vertex + way);
        sum[0] += float(way.x) * (beside - here + both * (opposite - over));
        sum[1] += float(way.y) * (over - here + both * (opposite - beside));
        triangles += 1.0 + both;
    }
    return sum / triangles;
}

vec4 surface(vec2 p) {
    ivec2 cell = ivec2(p);
    vec2 f = p - vec2(cell);
    // Mirror the cell so that the triangle's right angle is at the origin, and its legs run along the axes.
    bool south = falls(cell) ? f.y > f.x : f.x + f.y > 1.0;
    ivec2 origin = ivec2(south != falls(cell), south);
    ivec2 mirror = 1 - 2 * origin;
    f = abs(f - vec2(origin));

    vec3 shares = vec3(1.0 - f.x - f.y, f);
    float bubble = shares.x * shares.y * shares.z;
    vec4 colour = vec4(0.0);
    for (int corner = 0; corner < 3; corner++) {
        ivec2 place = ivec2(corner & 1, corner >> 1);
        ivec2 vertex = cell + origin + mirror * place;
        float own = shares[corner];
        vec2 lever = own * own * (f - vec2(place)) + bubble / 2.0 * vec2(1 - 3 * place);
        colour += (own * own * (3.0 - 2.0 * own) + 2.0 * bubble) * texel(vertex);
        colour += slopes(vertex) * (vec2(mirror) * lever);
    }
    return colour;
}
