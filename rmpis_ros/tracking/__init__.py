"""Which measurements, from which sensors, are of one object.

A point in the plane is the complex number x + iy. Scans are mostly of a few objects, for which
plain Python is several times as quick as numpy.
"""
