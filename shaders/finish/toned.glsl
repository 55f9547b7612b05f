// Display range, exposure, and what lies behind alpha. Twin of viewer/rendering/look.py.

#include "srgb.glsl"

uniform vec2 levels;  // shown as black and as white
uniform float gain;  // in linear light
uniform vec4 background;
uniform float checker;  // the size of its squares; 0 for none

vec4 behind() {
    if (checker == 0.0) return background;
    ivec2 square = ivec2(gl_FragCoord.xy / checker);
    return vec4(vec3(((square.x + square.y) & 1) == 0 ? 0.6 : 0.4), 1.0);
}

vec4 finish(vec4 colour) {
    vec4 straight = unpremultiply(colour);
    vec3 shown = (straight.rgb - levels.x) / (levels.y - levels.x);
    if (gain != 1.0) shown = linear_to_srgb(srgb_to_linear(shown) * gain);
    return vec4(shown, 1.0) * straight.a + (1.0 - straight.a) * behind();
}
