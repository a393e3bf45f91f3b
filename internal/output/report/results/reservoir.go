package results

import "math/rand/v2"

// keepAtRandom offers the seen-th item of a stream to a selection of at most so many, and returns the selection.
// Each item so far is then equally likely to be in it. This is reservoir sampling, by Algorithm R.
func keepAtRandom[T any](kept []T, item T, seen int64, most int, rng *rand.Rand) []T {
	if len(kept) < most {
		return append(kept, item)
	}
	k := rng.Int64N(seen)
	if k < int64(most) {
		kept[k] = item
	}
	return kept
}
