"""Branching. Every plan of a branch, or a mirror image of it, stays in one part of a split.

    hiring    a vehicle's fixed cost is paid, or it is not used      removes options
    counts    at most k routes of some sort, or at least k + 1       a row (4) of the master
    options   two customers share no route, or one follows the other changes the pricing
              a customer takes one kind of option, or it does not    removes options

No split fixes a route's variable, so the pricing stays a shortest path. `options.by_trial` tries each
candidate on the present columns, and takes the largest product of the two gains.
"""
