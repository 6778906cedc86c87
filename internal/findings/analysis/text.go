package analysis

import "strings"

// Lines sets the table for a terminal, with a blank line after it. A table without rows has none.
func (t Table) Lines() []string {
	var s screen
	s.table(t)
	lines := strings.Split(s.String(), "\n")
	return lines[:len(lines)-1]
}

// Printable makes a line safe for a terminal.
func Printable(line string) string { return printable(line) }
