"""Finds the arrays that shapely 2.1 would trip over, whether or not two threads happen to meet on them."""

import itertools
import threading
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import wraps

import numpy as np
import shapely


class Watch:
    """Notes each array that a task of a thread pool gives to shapely."""

    def __init__(self, monkeypatch):
        self.uses = defaultdict(list)  # by pool and owner of the memory
        current, numbers, submit = threading.local(), itertools.count(), ThreadPoolExecutor.submit

        def numbered(pool, function, /, *args, **kwargs):
            place = [*getattr(current, "place", ()), (pool, next(numbers))]  # pools may be nested

            def task():
                current.place = place
                return function(*args, **kwargs)

            return submit(pool, task)

        def noted(function):
            @wraps(function)
            def call(*args, **kwargs):
                for array in (*args, *kwargs.values()):
                    if isinstance(array, np.ndarray) and array.dtype == object:
                        owner = array if array.base is None else array.base
                        for pool, task in getattr(current, "place", ()):
                            self.uses[pool, id(owner)].append((task, array, array.flags.writeable, function.__name__))
                return function(*args, **kwargs)

            return call

        monkeypatch.setattr(ThreadPoolExecutor, "submit", numbered)
        for name, function in list(vars(shapely).items()):
            if hasattr(function, "__wrapped__"):
                monkeypatch.setattr(shapely, name, noted(function))

    def clashes(self):
        """The functions that change the flag of an array which another task uses, itself or through a view."""
        return {
            name
            for uses in self.uses.values()
            if len({task for task, *_ in uses}) > 1
            for task, array, writeable, name in uses
            if writeable and any(other != task and (array.base is None or array is seen) for other, seen, *_ in uses)
        }
