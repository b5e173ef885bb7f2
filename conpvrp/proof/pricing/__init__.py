"""Pricing: for one class of slots, the feasible route of least reduced cost, as `master.Prices` defines it.

That is a shortest path from base to base with time, load and stops as resources. `network` holds the
resources; `labeler` puts the prices on the arcs and drives the dynamic programme in `kernels.labeling`.

With L for Lagrange's bound and U for the cutoff, a plan within U uses only routes whose reduced cost is
within U - L of their class's least. If those are few they are listed once, as a pool, and pricing is then a
look through the list (Baldacci, Christofides and Mingozzi 2008).
"""
