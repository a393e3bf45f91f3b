package coordinator

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/go-hclog"

	"github.com/turingsweep/turingsweep/internal/claim"
	"github.com/turingsweep/turingsweep/internal/link"
	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/output/store"
)

// ErrUnfinished reports that a folder lacks shards, or is still being worked on.
var ErrUnfinished = errors.New("the sweep is not finished")

// Merge writes the datasets of a folder whose parts have all been run. Otherwise it names those that are missing.
func Merge(ctx context.Context, dir string) error {
	shards, err := store.Open(dir)
	if err != nil {
		return err
	}
	listing, err := shards.List()
	if err != nil {
		return err
	}
	var missing []int
	for shard := range shards.Shards() {
		if !listing.Finished[shard] {
			missing = append(missing, shard)
		}
	}
	// Every task of an array asks, so this answer opens no shard. Nor does it take the lock, which would turn a starting part away.
	if missing != nil {
		return describeMissing(missing, shards)
	}
	folder, err := claimFolder(dir, Part{}, hclog.NewNullLogger())
	if errors.Is(err, claim.ErrInUse) {
		return fmt.Errorf("%w: %s", ErrUnfinished, err.Error())
	} else if err != nil {
		return err
	}
	defer folder.Release()
	shards.Tidy()
	for shard := range shards.Shards() {
		if condition, err := shards.Inspect(shard); err != nil {
			return err
		} else if condition == store.Damaged {
			missing = append(missing, shard)
		}
	}
	if missing != nil {
		path := shards.Path(missing[0])
		return fmt.Errorf("%w. %s: %w", describeMissing(missing, shards), path, store.ErrDamaged)
	}
	return merge(ctx, dir, shards)
}

func describeMissing(missing []int, shards *store.Store) error {
	count := shards.Parts()
	if count == 0 {
		return fmt.Errorf("%w: %d of %d shards are missing; run it again", ErrUnfinished, len(missing), shards.Shards())
	}
	for i := range missing {
		missing[i] %= count
	}
	slices.Sort(missing)
	parts := slices.Compact(missing)
	return fmt.Errorf("%w: missing parts: %s (of %d); run each, as with --part %d/%d", ErrUnfinished, ranges(parts), count, parts[0], count)
}

// ranges writes sorted numbers as sbatch --array takes them: 1,2,4-7.
func ranges(numbers []int) string {
	var parts []string
	for len(numbers) > 0 {
		n := 1
		for n < len(numbers) && numbers[n] == numbers[0]+n {
			n++
		}
		if n < 4 {
			parts, n = append(parts, fmt.Sprint(numbers[0])), 1
		} else {
			parts = append(parts, fmt.Sprintf("%d-%d", numbers[0], numbers[n-1]))
		}
		numbers = numbers[n:]
	}
	return strings.Join(parts, ",")
}

// merge writes the datasets, and tells workers that come late that there is nothing to do.
func merge(ctx context.Context, dir string, shards *store.Store) error {
	if err := dataset.Merge(ctx, dir, shards); err != nil {
		return storageError("writing the tables", err)
	}
	return link.Finish(filepath.Join(dir, link.FileName))
}

func storageError(doing string, err error) error {
	return fmt.Errorf("%s: %w. What is stored is safe; once this is mended, the same command resumes", doing, err)
}
