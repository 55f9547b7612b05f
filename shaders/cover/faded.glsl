// For a layer that fades in over a finer one. The colour's alpha is the picture's own, so the blend takes its
// weight from a second output.

#include "mapping.glsl"
#include "outline.glsl"

CONSTANT vec2 fade;  // the footprints at which the layer starts to show, and is opaque

layout(location = 0, index = 0) out vec4 fragment;
layout(location = 0, index = 1) out vec4 opacity;

void cover(vec4 colour) {
    fragment = outlined(colour);
    vec2 span = footprint();
    opacity = vec4(clamp((max(span.x, span.y) - fade.x) / (fade.y - fade.x), 0.0, 1.0));
}
