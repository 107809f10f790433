package main

import (
	"cmp"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
)

type versionCommand struct{}

func (*versionCommand) Help() string {
	return `It prints the version of the module, which is also the SDK's, and the Go release and platform that the command was built for.

Example:

	dana version`
}

func (*versionCommand) Run(out io.Writer) error {
	info, _ := debug.ReadBuildInfo()
	_, err := fmt.Fprintf(out, "dana %s %s %s/%s\n", versionIn(info), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}

// versionIn returns the version that the go command recorded, if it knew one.
func versionIn(info *debug.BuildInfo) string {
	const unknown = "(devel)"
	switch {
	case info == nil:
		return unknown
	case info.Main.Replace != nil:
		return cmp.Or(info.Main.Replace.Version, unknown)
	}
	return cmp.Or(info.Main.Version, unknown)
}
