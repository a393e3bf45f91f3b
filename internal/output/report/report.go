// Package report turns an output folder's tables into figures and a page. It changes no table.
package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/turingsweep/turingsweep/internal/atomicfile"
	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/output/report/figure"
	"github.com/turingsweep/turingsweep/internal/output/report/page"
	"github.com/turingsweep/turingsweep/internal/output/report/results"
	"github.com/turingsweep/turingsweep/internal/output/store"
	"github.com/turingsweep/turingsweep/sweeps"
)

// PageName is the page's file in the output folder.
const PageName = "report.html"

// Write draws a folder's figures and page, from its tables or, while the sweep is
// unfinished, from the shards so far. The plan may be nil. If some figure fails, the rest are still written.
func Write(ctx context.Context, dir string, plan *sweeps.Plan) (err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = fmt.Errorf("the report failed: %v", failure)
		}
	}()
	r, done, err := read(ctx, dir, plan)
	if err != nil {
		return err
	}
	defer done()
	var figures []*figure.Figure
	var problems []error
	for f, err := range figure.Choose(r) {
		if err != nil {
			problems = append(problems, err)
		} else {
			figures = append(figures, f)
		}
	}
	pictures, failures := save(ctx, dir, figures)
	problems = append(problems, failures...)
	html, err := page.Render(r, pictures, problems)
	if err == nil {
		err = atomicfile.Write(filepath.Join(dir, PageName), html, 0o666)
	}
	return errors.Join(append(problems, err)...)
}

// read sums up a folder. Call done when its tables are no longer needed.
func read(ctx context.Context, dir string, plan *sweeps.Plan) (r *results.Results, done func(), err error) {
	tables, done := dir, func() {}
	if _, err := dataset.ReadManifest(dir); errors.Is(err, fs.ErrNotExist) {
		shards, err := store.Open(dir)
		if err != nil {
			return nil, nil, err
		}
		if tables, err = os.MkdirTemp(dir, ".report-"); err != nil {
			return nil, nil, err
		}
		plan, done = shards.Plan, func() { _ = os.RemoveAll(tables) }
		if err := dataset.Preview(ctx, tables, shards); err != nil {
			done()
			return nil, nil, err
		}
	} else if plan == nil {
		if plan, err = sweeps.Load(filepath.Join(dir, store.ManifestName)); err != nil {
			return nil, nil, err
		}
	}
	if r, err = results.Read(tables, plan); err != nil {
		done()
		return nil, nil, err
	}
	r.Unfinished = tables != dir
	return r, done, nil
}

// save writes each figure in every format.
func save(ctx context.Context, dir string, figures []*figure.Figure) (pictures []page.Picture, problems []error) {
	folder := filepath.Join(dir, "figures")
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, []error{err}
	}
	all, failures := make([]page.Picture, len(figures)), make([]error, len(figures))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, f := range figures {
		group.Go(func() error {
			all[i], failures[i] = saveOne(ctx, folder, f)
			return nil
		})
	}
	_ = group.Wait() // the failures are kept by figure
	for i, picture := range all {
		if failures[i] != nil {
			problems = append(problems, fmt.Errorf("figure %s: %w", figures[i].Name, failures[i]))
		} else {
			pictures = append(pictures, picture)
		}
	}
	return pictures, problems
}

func saveOne(ctx context.Context, folder string, f *figure.Figure) (_ page.Picture, err error) {
	files := map[string][]byte{}
	for _, format := range figure.Formats {
		if files[format], err = f.Render(format); err == nil {
			err = atomicfile.WriteUnsynced(filepath.Join(folder, f.Name+"."+format), files[format], 0o666)
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return page.Picture{}, err
		}
	}
	return page.Picture{Name: f.Name, Caption: f.Caption, SVG: files["svg"], PNG: files["png"]}, nil
}

// Panels sets the first figure of each finished folder into one, figures/panels in dir.
func Panels(ctx context.Context, dir string, folders []string) error {
	var firsts []*figure.Figure
	for _, folder := range folders {
		f, err := mainFigure(ctx, folder)
		if err != nil {
			return err
		}
		firsts = append(firsts, f)
	}
	_, problems := save(ctx, dir, []*figure.Figure{figure.Compose("panels", firsts)})
	return errors.Join(problems...)
}

func mainFigure(ctx context.Context, dir string) (*figure.Figure, error) {
	r, done, err := read(ctx, dir, nil)
	if err != nil {
		return nil, err
	}
	defer done()
	for f, err := range figure.Choose(r) {
		return f, err
	}
	return nil, fmt.Errorf("%s has nothing to draw", dir)
}
