#version 330 core
// The relief's surface, under a soft light. Each triangle is lit as one facet.

#include "$finish"

uniform vec3 light;  // the unit vector towards it, in the space of `point`

in vec4 blended;
in vec3 point;
out vec4 fragment;

const float SOFTNESS = 0.5;  // how much darker a facet gets as it turns from the light

void main() {
    vec3 normal = normalize(cross(dFdx(point), dFdy(point)));
    float facing = dot(normal, light) * sign(normal.z + 1e-4);
    vec4 colour = finish(blended);
    // Level ground keeps its colour, so a relief of no height is the flat picture.
    fragment = vec4(colour.rgb * (1.0 + SOFTNESS * (facing - light.z)), colour.a);
}
