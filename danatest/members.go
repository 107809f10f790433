package danatest

import (
	"maps"
	"reflect"
	"slices"
)

// amount is an Open API amount in a reply. The functions here take it for one
// value, and not for an object, since it has several spellings.
type amount object

// synonyms gives, for a member of an amount, the one that the client reads first.
var synonyms = map[string]string{"amount": "value", "currencyValue": "currency"}

// merge returns base with the members of chosen. Two objects are merged at any
// depth, and any other value replaces. Neither argument is changed.
func merge(base, chosen object) object {
	merged := object{}
	maps.Copy(merged, base)
	for name, hiding := range synonyms {
		if _, given := chosen[name]; given {
			delete(merged, hiding)
		}
	}
	for name, value := range chosen {
		if nested, ok := value.(object); ok {
			value = merge(lookup[object](base, name), nested)
		}
		merged[name] = value
	}
	return merged
}

// withoutZeros returns o without the members that hold nothing, at any depth.
func withoutZeros(o object) object {
	var kept object
	for name, value := range o {
		switch v := value.(type) {
		case object:
			value = withoutZeros(v)
		case []object:
			value = each(v, withoutZeros)
		}
		if value == nil || reflect.ValueOf(value).IsZero() {
			continue
		}
		if kept == nil {
			kept = object{}
		}
		kept[name] = value
	}
	return kept
}

// unknownMembers returns the dotted path of each member of given that known lacks.
// A list in known has one row, which stands for all.
func unknownMembers(given, known object) (paths []string) {
	for name, value := range given {
		if _, ok := known[name]; !ok {
			paths = append(paths, name)
		}
		var inner []string
		switch model := known[name].(type) {
		case object:
			nested, _ := value.(object)
			inner = unknownMembers(nested, model)
		case []object:
			rows, _ := value.([]any)
			for _, row := range rows {
				nested, _ := row.(object)
				inner = append(inner, unknownMembers(nested, model[0])...)
			}
		}
		for _, path := range inner {
			paths = append(paths, name+"."+path)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}
