"""From a picture and a view to a frame. Start with pipeline.py.

plan.py lays a frame out as layers, without reading a pixel. cpu.py paints them in numpy, and gpu/ with
OpenGL. live/ is the window's way in, which draws what is ready and leaves the rest to workers.
"""
