"""What ``make demo`` shows: 5-regular graphs, and the paper's Airy integral."""

from sage.all import SR

from sage_mct import RegularGraphs, telescoper

graphs = RegularGraphs(5)
ode = graphs.ode()
print(f"{graphs}\n\nThe ODE of their exponential generating function, of order {ode.order()}:")
for i, coefficient in reversed(list(enumerate(ode.list()))):
    print(f"\nDt^{i}: {coefficient}")
print(f"\nTheir numbers on 0, 1, 2, ... vertices:\n{graphs.counts(15)}")

t, x, y, z = SR.var("t, x, y, z")
integrand = ((x**3 + y**3) / 3 - x * (t + 2 * z) - y * (t + z)).exp()
print(f"\nThe ODE of the integral of {integrand} over x, y and z:")
print(telescoper(integrand, t, over=[x, y, z]))
