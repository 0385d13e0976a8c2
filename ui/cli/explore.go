package cli

import "github.com/spf13/cobra"

const defaultModel = "seir-vaccination"

func (a *app) explore() *cobra.Command { return &cobra.Command{Use: "epiterm"} }
