# Used only from Cython: see _weights.pxd.
