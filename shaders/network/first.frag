#version 330 core
// Four channels of the network's first layer: 5x5, on differences from the window's centre.
// Twin of viewer/methods/refined/network.py.

uniform sampler2D texels;  // premultiplied RGBA
uniform vec4 plane;        // the channels' weights in the plane that the network sees
uniform ivec2 shift;       // from this fragment to its window's first texel
uniform vec4 kernel[25];   // by row, then column
uniform bool rectify;

out vec4 features;

void main() {
    ivec2 corner = ivec2(gl_FragCoord.xy) + shift;
    vec4 centre = texelFetch(texels, corner + 2, 0);
    vec4 sum = vec4(0.0);
    for (int tap = 0; tap < 25; tap++) {
        sum += kernel[tap] * dot(plane, texelFetch(texels, corner + ivec2(tap % 5, tap / 5), 0) - centre);
    }
    features = rectify ? max(sum, 0.0) : sum;
}
