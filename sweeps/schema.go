package sweeps

import (
	"encoding/json"

	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/input/netfile"
)

// Schema returns the JSON Schema of sweep files.
func Schema() string {
	schema := document.Object{}.With("$schema", "https://json-schema.org/draft/2020-12/schema").With("title", "turingsweep sweep file")
	schema = append(schema, fieldsOf(sections()).Schema()...).With("$defs", document.Object{}.
		With("number", document.TextSchema.Described("A number, or a formula such as 1/6 or 2^-9.")).
		With("scale", scaleSchema()).With("model", modelFields.Schema()).
		With("generated", topologyFields().Schema()).With("file", netfile.Fields.Schema()).With("measure", measureSchema()))
	text, _ := json.MarshalIndent(schema, "", "  ") // it holds only texts, switches and whole numbers
	return string(text) + "\n"
}
