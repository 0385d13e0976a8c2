// Epiterm is a terminal explorer for epidemic models.
package main

import (
	"os"

	"epiterm/ui/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:], os.Stdout, os.Stderr)) }
