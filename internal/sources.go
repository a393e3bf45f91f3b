// Package internal holds the text of the packages below it that shape results, which tells builds apart.
package internal

import "embed"

// Sources is for package version.
//
//go:embed design/*.go design/*.txt elementary/*.go numeric/*.go spec/*.go table/*.go output/dataset/*.go
//go:embed study/*.go study/*/*.go
var Sources embed.FS
