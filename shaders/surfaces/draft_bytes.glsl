// draft.glsl, for a tile that holds a picture's own bytes. The card's filter would mix them before decoding.

#include "tile.glsl"

// Light goes nearly as the square of a byte. Going on from the plain mean past the mean of squares, by this
// share of their distance, brings a checker to its true 188. A flat area is exact, and no power is needed.
const float BEYOND = 0.137;

vec4 surface(vec2 p) {
    ivec2 cell = ivec2(p);
    vec2 far = p - vec2(cell), near = 1.0 - far;
    mat4 corners = mat4(texel(cell), texel(cell + ivec2(1, 0)), texel(cell + ivec2(0, 1)), texel(cell + 1));
    vec4 alphas = vec4(corners[0].a, corners[1].a, corners[2].a, corners[3].a);
    vec4 weights = vec4(near.x, far.x, near.x, far.x) * vec4(near.y, near.y, far.y, far.y) * alphas;
    float alpha = dot(weights, vec4(1.0));
    vec3 mean = (corners * weights).rgb;
    vec3 root = sqrt(alpha * (matrixCompMult(corners, corners) * weights).rgb);
    return vec4(root + BEYOND * (root - mean), alpha);
}
