#version 330 core
// Straight colours, filled in from nearby as far as a pixel is clearer than they; and their top alpha.
// Twin of _bled in viewer/methods/refined/doubling.py.

uniform sampler2D texels;  // premultiplied RGBA
uniform int bleed;         // how far to look
uniform float clear;       // keeps 0 / 0 at 0

out vec4 straight;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    ivec2 last = textureSize(texels, 0) - 1;
    vec4 sum = vec4(0.0);
    float solid = 0.0;
    for (int y = -bleed; y <= bleed; y++) {
        for (int x = -bleed; x <= bleed; x++) {
            vec4 near = texelFetch(texels, clamp(pixel + ivec2(x, y), ivec2(0), last), 0);
            sum += near;
            solid = max(solid, near.a);
        }
    }
    solid += clear;
    vec4 own = texelFetch(texels, pixel, 0);
    straight = vec4((own.rgb + (solid - own.a) * sum.rgb / (sum.a + clear)) / solid, solid);
}
