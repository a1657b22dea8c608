# Only other kernels use this module, through ordering.pxd.
