#version 330 core
// A vertex of the doubled grid, from the network's answers. Twin of viewer/methods/refined/doubling.py.

#include "network/colour.glsl"

uniform sampler2D texels;         // the coarser grid, premultiplied
uniform sampler2D straight;       // what bleed.frag made of it; if it is opaque, the same texture
uniform sampler2D luma_details;
uniform sampler2D alpha_details;  // read only if it is translucent
uniform bool translucent;
uniform int reach;                // of the network, by which the details are smaller on every side
uniform ivec2 shift;              // from this fragment to its place in `texels` doubled
uniform float white;              // the stored level to round to; 0 for floats

out vec4 colour;

// The network's last layer and its linear part lie one after the other in y. A texel is four quarters.
float detail(sampler2D details, ivec2 pixel, ivec2 quarter) {
    ivec2 second = ivec2(0, textureSize(details, 0).y / 2);
    vec4 sum = texelFetch(details, pixel - reach, 0) + texelFetch(details, pixel - reach + second, 0);
    return sum[2 * quarter.y + quarter.x];
}

void main() {
    // Beyond the grid its edge repeats.
    ivec2 inside = 2 * (textureSize(texels, 0) - reach) - 1;
    ivec2 vertex = clamp(ivec2(gl_FragCoord.xy) + shift, ivec2(2 * reach), inside);
    ivec2 pixel = vertex >> 1;
    ivec2 quarter = vertex & 1;

    float brighter = detail(luma_details, pixel, quarter);
    float alpha = 1.0;
    if (translucent) {
        vec4 own = texelFetch(texels, pixel, 0);
        vec4 bled = texelFetch(straight, pixel, 0);
        alpha = own.a + detail(alpha_details, pixel, quarter);
        brighter = (luma(own.rgb) + brighter - luma(bled.rgb) * alpha) / bled.a;
        alpha = clamp(without_halos(vec4(alpha), texels, pixel).a, 0.0, 1.0);
    }
    vec3 followed = follow(straight, pixel, 2 * quarter - 1, brighter);
    colour = alpha > 1e-6 ? vec4(without_halos(vec4(followed, 1.0), straight, pixel).rgb, alpha) : vec4(0.0);
    if (white > 0.0) {
        colour = floor(clamp(colour, 0.0, 1.0) * white + 0.5) / white;
    }
    colour.rgb *= colour.a;
}
