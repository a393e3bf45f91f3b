// Package dataset merges stored shards into table files and a manifest. It streams,
// so its memory does not grow with the number of runs.
package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/output/store"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/study/tables"
	"github.com/turingsweep/turingsweep/internal/study/work"
	"github.com/turingsweep/turingsweep/internal/table"
	"github.com/turingsweep/turingsweep/internal/version"
	"github.com/turingsweep/turingsweep/sweeps"
)

// Files returns the names of the files that a plan writes, or an error if two columns would have one name.
func Files(plan *sweeps.Plan) ([]string, error) {
	m, err := tables.NewMerge(study.Of(plan), true)
	if clash, ok := errors.AsType[*table.ClashError](err); ok {
		if slices.ContainsFunc(plan.Axes(), func(a sweeps.Axis) bool { return a.Name == clash.Column }) || study.Of(plan).Grid.Sample == nil {
			return nil, plan.Blame(clash, "sweep", clash.Column)
		}
		return nil, plan.Blame(clash, "sample", "over", clash.Column)
	}
	var files []string
	if plan.Output().Report {
		files = append(files, "report.html")
	}
	for _, t := range m.Tables() {
		files = append(files, t.Name+".parquet")
		if plan.Output().CSV {
			files = append(files, t.Name+".csv")
		}
	}
	return files, nil
}

// Merge writes the tables of a finished sweep, and then its manifest.
func Merge(ctx context.Context, dir string, shards *store.Store) error {
	return merge(ctx, dir, shards, true)
}

// Preview writes Parquet tables and a manifest from the shards that are there. It has no ensemble table.
func Preview(ctx context.Context, dir string, shards *store.Store) error {
	return merge(ctx, dir, shards, false)
}

func merge(ctx context.Context, dir string, shards *store.Store, whole bool) error {
	sweep := study.Of(shards.Plan)
	rows, err := tables.NewMerge(sweep, whole)
	if err != nil {
		return err
	}
	defer rows.Close()
	out := &output{dir: dir, grid: &sweep.Grid, files: map[string]*file{}, manifest: newManifest(shards.Plan)}
	for _, t := range rows.Tables() {
		f, err := newFile(dir, t.Name, t.Columns, whole && shards.Plan.Output().CSV)
		if err != nil {
			return err
		}
		defer f.discard()
		out.files[t.Name] = f
	}
	for result, err := range shards.InOrder() {
		if err != nil && !whole {
			continue
		} else if err != nil {
			return fmt.Errorf("%w; run the sweep again to recompute it", err)
		}
		out.manifest.addVersions(append(result.GetEarlierVersions(), result.GetProgramVersion()))
		rows.Add(work.Rows(sweep, result), out)
		for _, f := range out.files {
			if err := cmp.Or(f.err, ctx.Err()); err != nil {
				return err
			}
		}
	}
	if err := rows.End(out); err != nil {
		return err
	}
	for name, f := range out.files {
		if err := f.commit(); err != nil {
			return err
		}
		out.manifest.Tables[name] = f.rows
	}
	return out.manifest.write(dir)
}

// output writes rows to their files, and sums them up in the manifest.
type output struct {
	dir      string
	grid     *design.Grid
	files    map[string]*file
	manifest *Manifest
	// nextLine is past the last line that had a threshold.
	nextLine int64
}

func (o *output) HasFirstRelease() bool {
	return slices.ContainsFunc(o.manifest.ComputedBy, version.IsFirst)
}

func (o *output) Scratch() string { return o.dir }

func (o *output) Note(f finding.Finding) {
	m := o.manifest
	if !slices.ContainsFunc(m.Findings, func(n finding.Note) bool { return n.Label == f.Label() }) {
		m.Findings = append(m.Findings, finding.NoteOf(f))
	}
}

func (o *output) Write(name string, r *table.Row) {
	if f := o.files[name]; f != nil {
		f.add(r)
	}
	switch {
	case name == tables.Bifurcation && r.Result != nil:
		o.manifest.addRun(r)
	case name == tables.CriticalModes && r.Analysis != nil:
		o.manifest.addPoint(r)
	case name == tables.Thresholds && r.Threshold != nil:
		o.manifest.addThreshold(o.grid.Axes[0].Name, r)
		first := r.Line >= o.nextLine && o.grid.FirstAlong(r.Place, func(axis int) bool { return axis > 0 })
		if first && r.Stability.GetParticipation() > 0 && o.grid.Networks > 1 {
			o.manifest.addToSpread(r)
		}
		o.nextLine = r.Line + 1
	}
}
