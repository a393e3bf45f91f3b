// Package validation holds only tests. They follow the papers claim by claim,
// through sweep files and tables as a user would.
package validation
