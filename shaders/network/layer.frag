#version 330 core
// Four channels of one of the network's 3x3 layers. Twin of _convolve in viewer/methods/refined/network.py.

// Six slabs' matrices take 864 of the 1024 uniform components that every OpenGL 3.3 driver has.
const int SLABS = 6;

uniform sampler2D inputs;        // slabs of four channels, one after another in y
uniform ivec2 shift;             // from this fragment to its window's first texel in the first slab
uniform mat4 kernel[SLABS * 9];  // by slab, then row, then column
uniform bool rectify;

out vec4 features;

void main() {
    int slab_height = textureSize(inputs, 0).y / SLABS;
    vec4 sum = vec4(0.0);
    for (int slab = 0; slab < SLABS; slab++) {
        ivec2 corner = ivec2(gl_FragCoord.xy) + shift + ivec2(0, slab * slab_height);
        for (int tap = 0; tap < 9; tap++) {
            sum += kernel[slab * 9 + tap] * texelFetch(inputs, corner + ivec2(tap % 3, tap / 3), 0);
        }
    }
    features = rectify ? max(sum, 0.0) : sum;
}
