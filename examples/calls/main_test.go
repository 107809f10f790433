package main

import (
	"context"
	"fmt"
)

func Example() {
	fmt.Println(run(context.Background(), nil))
	// Output:
	// call: SUCCESS
	// ping: the credentials and DANA's key work
	// query: trx-000009 INIT
	// scheduled-payment: paid IDR 25,000.00
	// scheduler: SUCCESS
	// subscription: created sub-000021
	// tokenization: paid USD 30.50 with 411111XXXXXX1111
	// <nil>
}
