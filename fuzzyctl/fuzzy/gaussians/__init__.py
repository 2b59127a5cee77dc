"""The centroid of Gaussian terms in closed form. `lowering` makes the steps that `kernels` runs.

With g(z) = exp(-z²/2), the area beyond z is the tail T(z) = √(π/2) erfc(z/√2), and the moment
of that area about the mean is g(z) itself.
"""
