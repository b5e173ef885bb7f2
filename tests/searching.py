import conpvrp


def search(instance, objective="total-travel", **options):
    result = conpvrp.solve(
        instance, objective, **{"method": "search", "threads": 1, "iterations": 4000} | options
    )
    assert not [note for note in result.notes if note.startswith("Fault")]
    return result
