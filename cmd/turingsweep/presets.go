package main

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/suggest"
	"github.com/turingsweep/turingsweep/sweeps"
)

func listCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the presets and the built-in models", Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			w := tabwriter.NewWriter(c.OutOrStdout(), 0, 0, 2, ' ', 0)
			list := func(heading string, all []sweeps.Builtin) {
				fmt.Fprintln(w, heading)
				for _, b := range all {
					fmt.Fprintf(w, "  %s\t%s\n", b.Name, b.Summary)
				}
			}
			list("Presets", sweeps.Presets())
			list("\nModels", sweeps.Models())
			return w.Flush()
		},
	}
}

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use: "init PRESET", Short: "Print a preset, or a built-in model, as a file to start from",
		Example: "  turingsweep init fig4b > scan.yaml\n  turingsweep init hata-a > model.yaml",
		Args:    oneArgument("a name from `turingsweep list`"),
		RunE: func(c *cobra.Command, args []string) error {
			var names []string
			for _, b := range append(sweeps.Presets(), sweeps.Models()...) {
				if names = append(names, b.Name); b.Name == args[0] {
					_, err := fmt.Fprint(c.OutOrStdout(), b.Text)
					return err
				}
			}
			return badinput.Errorf("there is no preset or model called %q%s", args[0], suggest.Hint(args[0], names))
		},
	}
}

func schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use: "schema", Short: "Print the JSON Schema of sweep files, for editors", Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			_, err := fmt.Fprint(c.OutOrStdout(), sweeps.Schema())
			return err
		},
	}
}
