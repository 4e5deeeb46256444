import type { DocumentClass } from "./define.js";

type Class = new () => object;

/** For the prototype of each layer, the extension whose methods it carries. */
const layers = new WeakMap<object, Class>();
const redirected = new WeakSet<Class>();

export function derivesFrom(Derived: Class, Base: Class): boolean {
  return Derived === Base || Object.prototype.isPrototypeOf.call(Base.prototype, Derived.prototype);
}

/**
 * Puts `Extension` on top of `Base`, as Python's multiple inheritance would: its `super` reaches `Base`, even though
 * it was written against an ancestor of `Base` and knows nothing of other apps.
 */
export function extendClass(Base: DocumentClass, Extension: Class): DocumentClass {
  if (derivesFrom(Extension, Base)) return Extension as DocumentClass;
  if (derivesFrom(Base, Extension) || below(Base.prototype, Extension)) return Base;
  const parent: object = Object.getPrototypeOf(Extension.prototype);
  const isDerived = Object.getPrototypeOf(Extension) !== Function.prototype;
  const Under = isDerived ? extendClass(Base, parent.constructor as Class) : Base;
  redirectSuper(Extension, isDerived);

  function Layer(this: unknown): object {
    // A class without a parent cannot be made to build on another's object, so its fields are copied.
    if (!isDerived) return Object.assign(Reflect.construct(Under, [], new.target), new Extension());
    return Reflect.construct(Extension, [], new.target);
  }
  const constructor = { value: Layer, writable: true, configurable: true };
  Layer.prototype = Object.create(Under.prototype, {
    ...Object.getOwnPropertyDescriptors(Extension.prototype),
    constructor,
  });
  const statics = Object.entries(Object.getOwnPropertyDescriptors(Extension)).filter(([key]) => key !== "prototype");
  Object.defineProperties(Object.setPrototypeOf(Layer, Under), Object.fromEntries(statics));
  layers.set(Layer.prototype, Extension);
  return Layer as unknown as DocumentClass;
}

/** The prototype that lies under `Extension` in this object's chain. */
function below(object: unknown, Extension: Class): object | undefined {
  for (let link = object; typeof link === "object" && link !== null; link = Object.getPrototypeOf(link)) {
    if (layers.get(link) === Extension) return Object.getPrototypeOf(link);
  }
  return undefined;
}

/** `super` is fixed per class, but each site has its own chain: so it is looked up in the chain of `this`. */
function redirectSuper(Extension: Class, isDerived: boolean): void {
  if (redirected.has(Extension)) return;
  redirected.add(Extension);
  const get = (parent: object, key: PropertyKey, self: unknown): unknown =>
    Reflect.get(below(self, Extension) ?? parent, key, self);
  Object.setPrototypeOf(
    Extension.prototype,
    new Proxy(Object.create(Object.getPrototypeOf(Extension.prototype)), { get }),
  );
  Object.defineProperty(Extension, Symbol.hasInstance, {
    value(this: Class, object: unknown) {
      return Function.prototype[Symbol.hasInstance].call(this, object) || below(object, this) !== undefined;
    },
  });
  if (!isDerived) return;
  const construct: ProxyHandler<Class>["construct"] = (Parent, args, Target) => {
    return Reflect.construct(below(Target.prototype, Extension)?.constructor ?? Parent, args, Target);
  };
  Object.setPrototypeOf(Extension, new Proxy(Object.getPrototypeOf(Extension), { construct }));
}
