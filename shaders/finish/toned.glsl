// A single channel, display range, exposure, false colour, and what lies behind alpha.
// Twin of viewer/rendering/appearance.py.

#include "srgb.glsl"

uniform vec2 levels;  // shown as black and as white
uniform float gain;  // in linear light
uniform vec4 background;
uniform float checker;  // the size of its squares; 0 for none
uniform mat3 from_fragment;  // to the output, where the squares lie
uniform vec4 channel;  // the weights of the one that shows alone; zero for all of them
uniform bool false_colour;
uniform sampler2D palette;  // one row, from the colour for black to the colour for white

vec4 behind() {
    if (checker == 0.0) return background;
    ivec2 square = ivec2((from_fragment * vec3(gl_FragCoord.xy, 1.0)).xy / checker);
    return vec4(vec3(((square.x + square.y) & 1) == 0 ? 0.6 : 0.4), 1.0);
}

vec3 from_palette(float grey) {
    float steps = float(textureSize(palette, 0).x);
    return textureLod(palette, vec2((clamp(grey, 0.0, 1.0) * (steps - 1.0) + 0.5) / steps, 0.5), 0.0).rgb;
}

vec4 finish(vec4 colour) {
    vec4 straight = unpremultiply(colour);
    if (channel != vec4(0.0)) straight.rgb = vec3(dot(straight, channel));
    if (channel.a != 0.0) return vec4(straight.rgb, 1.0);
    vec3 shown = (straight.rgb - levels.x) / (levels.y - levels.x);
    if (gain != 1.0) shown = linear_to_srgb(srgb_to_linear(shown) * gain);
    if (false_colour) shown = from_palette(shown.r);
    return vec4(shown, 1.0) * straight.a + (1.0 - straight.a) * behind();
}
