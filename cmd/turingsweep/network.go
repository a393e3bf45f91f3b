package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/input/netfile"
	"github.com/turingsweep/turingsweep/internal/output/dataset"
)

type networkReport struct {
	Format        string   `json:"format"`
	Nodes         int      `json:"nodes"`
	Edges         int      `json:"edges"`
	Directed      bool     `json:"directed"`
	Weighted      bool     `json:"weighted"`
	Components    int      `json:"components"`
	MinEigenvalue *float64 `json:"min_eigenvalue"`
	// Ready is false if a sweep would need more options.
	Ready bool     `json:"ready"`
	Notes []string `json:"notes"`
}

func networkCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "network FILE", Short: "Show how a network file is read", Args: oneArgument("a network file"),
		Example: "  turingsweep network ponds.csv --dispersal '{kind: exponential, scale: 500, cutoff: 2000}'",
	}
	asJSON := c.Flags().Bool("json", false, "print JSON")
	for _, key := range netfile.OptionKeys {
		c.Flags().String(key, "", "as network."+key+" in a sweep file")
	}
	for _, key := range []string{"directed", "header", "degrees", "skip_missing"} {
		c.Flags().Lookup(key).NoOptDefVal = "true"
	}
	c.Flags().SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		return pflag.NormalizedName(strings.Replace(name, "skip-missing", "skip_missing", 1))
	})
	c.RunE = func(c *cobra.Command, args []string) error {
		report, err := readNetwork(c, args[0])
		if err != nil {
			return badinput.Mark(err)
		} else if *asJSON {
			return printJSON(c.OutOrStdout(), report)
		}
		return printLines(c.OutOrStdout(), report.lines())
	}
	return c
}

func readNetwork(c *cobra.Command, path string) (*networkReport, error) {
	given, err := document.Parse("the options", "", "{}")
	for _, key := range netfile.OptionKeys {
		if flag := c.Flags().Lookup(key); flag.Changed && err == nil {
			value := flag.Value.String()
			if key == "coordinates" && !strings.HasPrefix(value, "[") {
				value = "[" + value + "]"
			}
			err = given.Override(key + "=" + value)
		}
	}
	var r document.Reader
	options := netfile.ReadOptions(&r, given)
	if r.Keep(err); r.Err() != nil {
		return nil, r.Err()
	}
	read, err := netfile.Read(path, options)
	if err != nil {
		return nil, err
	}
	n := read.Network
	edges, directed, weighted := n.Edges()
	report := &networkReport{
		Format: read.Format, Nodes: n.Nodes(), Edges: edges, Directed: directed, Weighted: weighted,
		Components: n.Components(), Ready: read.Unsettled == nil, Notes: append([]string{}, read.Notes...),
	}
	if lowest := n.LowestEigenvalue(); !math.IsNaN(lowest) {
		report.MinEigenvalue = &lowest
	}
	if report.Ready {
		report.Notes = append(report.Notes, netfile.Remarks(n)...)
	} else {
		report.Notes = append(report.Notes, read.Unsettled.Error())
	}
	return report, nil
}

func (r *networkReport) lines() []dataset.Line {
	eigenvalue := "not worked out"
	if r.MinEigenvalue != nil {
		eigenvalue = fmt.Sprintf("%.10g", *r.MinEigenvalue)
	}
	var lines []dataset.Line
	add := func(label string, value any) {
		lines = append(lines, dataset.Line{Label: fmt.Sprintf("%-14s", label), Text: fmt.Sprint(value)})
	}
	add("format", r.Format)
	add("nodes", r.Nodes)
	add("edges", r.Edges)
	add("directed", r.Directed)
	add("weighted", r.Weighted)
	add("components", r.Components)
	add("min_eigenvalue", eigenvalue)
	for _, note := range r.Notes {
		add("note", note)
	}
	return lines
}
