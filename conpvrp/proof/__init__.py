"""Lower bounds and proofs. `bounds` holds at any size; the rest is branch, cut and price on routes.

model       slots, options and routes: what the variables stand for
master      the LP, its prices and Lagrange's bound
pricing     the routes of least reduced cost; its loops are in `kernels`
relaxation  column generation, between master and pricing
cuts        subset rows
branching   the splits
settling    in which order all these are tried on one branch
tree        the open branches, and the threads that settle them
prover      turns the best plan into goals for trees, and their answers into bounds
"""
