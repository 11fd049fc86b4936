"""Codewords and sums in a few classes each, on which everything about the PGM is constant.

The codewords, without their constant, and the sums s are both indexed by K bits, and the Walsh
transform W takes a function of one to a function of the other. If a function is constant on each
class of a partition, its transform is constant on each class of the *dual partition*. So a
transform on 2^K entries becomes a product with a small matrix of exact integers.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rmq.codes.bits import Array
from rmq.codes.transforms import walsh_transform
from rmq.theory.features import features, unknown_monomials

# The largest dimension of a code for which arrays over all its codewords are made.
MAX_MESSAGE_BITS = 22


class Partition(NamedTuple):
    """The classes of the K-bit integers. Class 0 holds 0.

    Attributes:
        labels: The class of each integer.
        members: One integer of each class.
        sizes: How many each class has.
        krawtchouk: Entry (i, j) is the value on class i of W of the indicator of class j, where j
            is a class of the partition that this one is dual to.
    """

    labels: Array
    members: Array
    sizes: Array
    krawtchouk: Array


def dual_partition(labels: Array) -> Partition:
    """The coarsest partition on whose classes the transform of each given class is constant."""
    dual = np.zeros(len(labels), np.uint8)
    members = np.zeros(1, int)
    transforms = []
    for label in range(labels.max() + 1):
        # Single precision holds every integer up to 2^24, which is more than there are entries.
        transform = walsh_transform((labels == label).astype(np.float32))
        transforms.append(transform)
        while (differs := transform != transform[members][dual]).any():
            member = differs.argmax()
            dual[(dual == dual[member]) & (transform == transform[member])] = len(members)
            members = np.append(members, member)
    krawtchouk = np.array([transform[members] for transform in transforms], np.int64).T
    return Partition(dual, members, np.bincount(dual), krawtchouk)


@lru_cache(maxsize=8)
def codewords_by_weight(r: int, m: int) -> tuple[Array, Array]:
    """The class of each codeword, and each class's weight, in rising order."""
    positions_with_feature = np.bincount(
        features(r, m), minlength=1 << len(unknown_monomials(r, m))
    )
    sums_of_signs = walsh_transform(positions_with_feature.astype(np.float32))
    weights = ((1 << m) - sums_of_signs).astype(np.int64) // 2
    occurs = np.bincount(weights) > 0
    label_of_weight = (np.cumsum(occurs) - 1).astype(np.uint8)
    return label_of_weight[weights], np.flatnonzero(occurs)


@lru_cache(maxsize=8)
def sum_classes(r: int, m: int) -> Partition:
    """The sums s, in classes whose members are equally likely for every number of positions."""
    labels, _ = codewords_by_weight(r, m)
    return dual_partition(labels)


@lru_cache(maxsize=8)
def codeword_classes(r: int, m: int) -> Partition:
    """The codewords, in the classes that are dual to those of the sums. Each has one weight."""
    return dual_partition(sum_classes(r, m).labels)


@lru_cache(maxsize=8)
def pair_counts(r: int, m: int) -> Array:
    """How many pairs of codewords g and h have g, h and g + h in three given classes."""
    dual = dual_partition(codeword_classes(r, m).labels)
    transforms = dual.krawtchouk.astype(object)  # the terms outgrow 64 bits
    sums = np.einsum("s,sg,sh,sf->ghf", dual.sizes.astype(object), *[transforms] * 3)
    return np.array(sums // len(dual.labels), np.int64)
