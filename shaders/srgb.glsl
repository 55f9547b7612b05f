// The sRGB curve, continued above 1 and mirrored below 0. Twin of viewer/core/pixels.py.

vec3 srgb_to_linear(vec3 colour) {
    vec3 size = abs(colour);
    return sign(colour) * mix(size / 12.92, pow((size + 0.055) / 1.055, vec3(2.4)), greaterThan(size, vec3(0.04045)));
}

vec3 linear_to_srgb(vec3 light) {
    vec3 size = abs(light);
    return sign(light) * mix(size * 12.92, 1.055 * pow(size, vec3(1.0 / 2.4)) - 0.055, greaterThan(size, vec3(0.0031308)));
}

// Straight colour, and an alpha from 0 to 1. Where nothing shows, the colour is zero.
vec4 unpremultiply(vec4 colour) {
    return vec4(colour.a > 1e-6 ? colour.rgb / colour.a : vec3(0.0), clamp(colour.a, 0.0, 1.0));
}

// Both are premultiplied. Twin of viewer/mesh/light.py.
vec4 light_to_working(vec4 light) {
    vec4 straight = unpremultiply(light);
    return vec4(linear_to_srgb(straight.rgb), 1.0) * straight.a;
}
