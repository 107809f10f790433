package dana_test

import (
	"fmt"

	"github.com/dana/dana"
)

func ExampleMoney_Display() {
	price := dana.IDR(49_000)
	fmt.Println(price.Display())
	fmt.Println(price)
	// Output:
	// Rp49.000
	// IDR 49,000.00
}
