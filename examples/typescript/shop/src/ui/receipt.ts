import type { Cart } from "../model/cart.js";
import { format } from "../model/money.js";
import { total } from "../services/checkout.js";

export function receipt(cart: Cart): string {
  const lines = cart.items.map(({ name, price }) => `${name}: ${format(price)}`);
  return [...lines, `Total: ${format(total(cart))}`].join("\n");
}
