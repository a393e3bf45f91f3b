package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/output/report"
	"github.com/turingsweep/turingsweep/sweeps"
)

func reportLine(dir string) dataset.Line {
	return dataset.Line{Label: "report", Text: filepath.Join(dir, report.PageName) + ", and figures/ beside it"}
}

// needTemporaryFolder makes a folder the temporary one, unless the usual one can be written to. The PDF library
// prepares its fonts there, and a container may have none.
func needTemporaryFolder(dir string) {
	if trial, err := os.MkdirTemp("", "turingsweep"); err == nil {
		_ = os.Remove(trial)
	} else {
		_ = os.Setenv("TMPDIR", dir) // if this fails too, the figures say why
	}
}

// conclude draws a merged folder's report, and returns its summary. The tables
// are safe by now, so a failure to draw is only a warning.
func conclude(ctx context.Context, dir string, plan *sweeps.Plan, log hclog.Logger) ([]dataset.Line, error) {
	manifest, err := dataset.ReadManifest(dir)
	if err != nil {
		return nil, err
	}
	lines := manifest.Summary(dir)
	if !plan.Output().Report {
		return lines, nil
	}
	needTemporaryFolder(dir)
	if err := report.Write(ctx, dir, plan); err != nil {
		log.Warn("the tables are complete, but the report is not; `turingsweep report` tries again", "error", err)
		return lines, nil
	}
	return append(lines, reportLine(dir)), nil
}

func reportCommand() *cobra.Command {
	return &cobra.Command{
		Use: "report DIR", Short: "Draw the figures and report.html again, also for a sweep that is still running", Args: folderArgument,
		RunE: func(c *cobra.Command, args []string) error {
			needTemporaryFolder(args[0])
			if err := report.Write(c.Context(), args[0], nil); err != nil {
				return err
			}
			return printLines(c.OutOrStdout(), []dataset.Line{reportLine(args[0])})
		},
	}
}

func panelsCommand() *cobra.Command {
	const mostPanels = 12
	c := &cobra.Command{
		Use: "panels SWEEP... -o DIR", Short: "Run several sweeps, and set their main figures into one", Args: cobra.RangeArgs(1, mostPanels),
		Example: "  turingsweep panels fig4a fig4b fig4c fig4d -o out/fig4",
	}
	serving, compute := addServeFlags(c), addComputeFlags(c)
	c.RunE = func(c *cobra.Command, args []string) error {
		for _, source := range args {
			if _, _, err := serving.sweep.load(source); err != nil {
				return err
			}
		}
		dir := *serving.dir
		var folders []string
		for i, source := range args {
			*serving.dir = filepath.Join(dir, string(rune('a'+i)))
			if err := runLocally(c, source, serving, compute); err != nil {
				return err
			}
			folders = append(folders, *serving.dir)
			fmt.Fprintln(c.OutOrStdout())
		}
		needTemporaryFolder(dir)
		if err := report.Panels(c.Context(), dir, folders); err != nil {
			return err
		}
		return printLines(c.OutOrStdout(), []dataset.Line{{Label: "figure", Text: filepath.Join(dir, "figures", "panels") + ".svg, .png and .pdf"}})
	}
	return c
}
