import { type Cart, shipping, subtotal } from "../model/cart.js";
import type { Cents } from "../model/money.js";

export function total(cart: Cart): Cents {
  return subtotal(cart) + shipping(cart);
}
