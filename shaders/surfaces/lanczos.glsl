// Lanczos's kernel with three lobes, over 36 texels. Twin of viewer/methods/surfaces/lanczos.py.

#include "tile.glsl"

// The kernel at the three taps up to t and the three after it, scaled to sum to 1.
mat2x3 weights(float t) {
    // All six have the factor sin(pi t), up to its sign, so the scaling cancels it. Staying just off the taps
    // keeps the division finite.
    t = clamp(t, 1e-5, 1.0 - 1e-5);
    vec3 before = t + vec3(2.0, 1.0, 0.0);
    vec3 after = t - vec3(1.0, 2.0, 3.0);
    // Taps three apart share the window's sine. Near a zero a card's sin() is too rough to divide.
    vec3 angle = radians(60.0) * min(before, -after);
    vec3 sine = mix(sin(angle), angle - angle * angle * angle / 6.0, lessThan(angle, vec3(0.3)));
    vec3 window = vec3(1.0, -1.0, 1.0) * sine;
    mat2x3 kernel = mat2x3(window / (before * before), window / (after * after));
    return kernel / dot(kernel[0] + kernel[1], vec3(1.0));
}

vec4 three(ivec2 first, vec3 across) {
    return mat3x4(texel(first), texel(first + ivec2(1, 0)), texel(first + ivec2(2, 0))) * across;
}

vec4 row(ivec2 first, mat2x3 across) {
    return three(first, across[0]) + three(first + ivec2(3, 0), across[1]);
}

vec4 three_rows(ivec2 first, mat2x3 across, vec3 down) {
    return mat3x4(row(first, across), row(first + ivec2(0, 1), across), row(first + ivec2(0, 2), across)) * down;
}

vec4 surface(vec2 p) {
    ivec2 cell = ivec2(p);
    mat2x3 across = weights(p.x - float(cell.x));
    mat2x3 down = weights(p.y - float(cell.y));
    return three_rows(cell - 2, across, down[0]) + three_rows(cell + ivec2(-2, 1), across, down[1]);
}
