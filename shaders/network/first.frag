#version 330 core
// Four channels of the network's first layer: 5x5, on differences from the window's centre.
// Twin of _first_layer in viewer/methods/refined/network.py.

uniform sampler2D inputs;  // one plane
uniform ivec2 shift;       // from this fragment to its window's first texel
uniform vec4 kernel[25];   // by row, then column
uniform bool rectify;

out vec4 features;

void main() {
    ivec2 corner = ivec2(gl_FragCoord.xy) + shift;
    float centre = texelFetch(inputs, corner + 2, 0).r;
    vec4 sum = vec4(0.0);
    for (int tap = 0; tap < 25; tap++) {
        sum += kernel[tap] * (texelFetch(inputs, corner + ivec2(tap % 5, tap / 5), 0).r - centre);
    }
    features = rectify ? max(sum, 0.0) : sum;
}
