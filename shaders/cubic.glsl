// Keys's cubic kernel with a = -0.5. Twin of viewer/mesh/pyramid.py.

float cubic(float offset) {
    float d = min(abs(offset), 2.0);
    return d < 1.0 ? (1.5 * d - 2.5) * d * d + 1.0 : ((-0.5 * d + 2.5) * d - 4.0) * d + 2.0;
}
