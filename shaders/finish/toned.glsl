// A single channel, display range, exposure, and what lies behind alpha. Twin of viewer/rendering/appearance.py.

#include "srgb.glsl"

uniform vec2 levels;  // shown as black and as white
uniform float gain;  // in linear light
uniform vec4 background;
uniform float checker;  // the size of its squares; 0 for none
uniform mat3 from_fragment;  // to the output, where the squares lie
uniform vec4 channel;  // the weights of the one that shows alone; zero for all of them

vec4 behind() {
    if (checker == 0.0) return background;
    ivec2 square = ivec2((from_fragment * vec3(gl_FragCoord.xy, 1.0)).xy / checker);
    return vec4(vec3(((square.x + square.y) & 1) == 0 ? 0.6 : 0.4), 1.0);
}

vec4 finish(vec4 colour) {
    vec4 straight = unpremultiply(colour);
    if (channel != vec4(0.0)) straight.rgb = vec3(dot(straight, channel));
    if (channel.a != 0.0) return vec4(straight.rgb, 1.0);
    vec3 shown = (straight.rgb - levels.x) / (levels.y - levels.x);
    if (gain != 1.0) shown = linear_to_srgb(srgb_to_linear(shown) * gain);
    return vec4(shown, 1.0) * straight.a + (1.0 - straight.a) * behind();
}
