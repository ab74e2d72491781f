import type { JsonValue } from '../../../text/json.js';
import type { Context } from './context.js';
import {
  addUncertainty,
  createAssumption,
  findFirstSolution,
  type Goal,
  getSizeRange,
  type Literal,
  narrowLiteral,
  type Search,
  selectLiterals,
  TOO_COMPLEX,
  UNSUPPORTED_PATTERN,
} from './goal.js';
import { ObjectRules, type Slot } from './object-rules.js';
import { createEnumTerm, createKindTerm, KIND, type TermOf } from './term.js';

type Slots = ReadonlyMap<string, Slot>;

/** Some property must have one of these names and fail this value. */
type MemberRequirement = Literal<TermOf<'members'>>;

const MAX_GENERATED_NAMES = 128;
const IS_STRING = createAssumption(createKindTerm(KIND.string));

/** Finds the smallest object that satisfies `tests`. */
export function* findObject(tests: Goal, context: Context): Search {
  const rules = new ObjectRules(tests, context);
  const slots = new Map<string, Slot>();
  const failing = selectLiterals(tests, 'property', false);
  for (const { term } of [...selectLiterals(tests, 'required', true), ...failing]) {
    const slot = rules.getSlot(term.name);
    if (!slot) return undefined;
    slots.set(term.name, slot);
  }
  for (const literal of failing) {
    const { name, value } = literal.term;
    const slot = addSlotLiteral(slots.get(name), narrowLiteral(literal, value));
    if (!(yield slot.goal)) return undefined;
    slots.set(name, slot);
  }
  const builder = new ObjectBuilder(rules, getSizeRange(tests));
  const requirements = selectLiterals(tests, 'members', false);
  for (const requirement of requirements.length > 1 ? requirements : []) {
    if (!(yield* builder.assignRequirements([requirement], slots))) return undefined;
  }
  return yield* builder.assignRequirements(requirements, slots);
}

function addSlotLiteral(slot: Slot | undefined, literal: Literal): Slot {
  return { goal: [...(slot?.goal ?? []), literal], uncertainty: slot?.uncertainty };
}

class ObjectBuilder {
  private readonly rules: ObjectRules;
  private readonly size: { min: number; max: number };

  constructor(rules: ObjectRules, size: { min: number; max: number }) {
    this.rules = rules;
    this.size = size;
  }

  /** Assigns each requirement to an already named property or to a new one. */
  *assignRequirements(requirements: readonly MemberRequirement[], slots: Slots): Search {
    if (Math.max(slots.size, this.size.min) > this.size.max) return undefined;
    const [requirement, ...remaining] = requirements;
    if (!requirement) return yield* this.buildObject(slots);
    const names = [...new Set([...slots.keys(), ...this.rules.named]), undefined];
    return yield* findFirstSolution(names, (name) =>
      name === undefined
        ? this.assignToNewName(requirement, remaining, slots)
        : this.assignToName(name, requirement, remaining, slots),
    );
  }

  private *assignToName(
    name: string,
    requirement: MemberRequirement,
    remaining: readonly MemberRequirement[],
    slots: Slots,
  ): Search {
    const selected = this.rules.matchesName(requirement.term.names, name);
    const existingSlot = selected === false ? undefined : (slots.get(name) ?? this.rules.getSlot(name));
    if (!existingSlot) return undefined;
    const slot = addSlotLiteral(existingSlot, narrowLiteral(requirement, requirement.term.value));
    if (!(yield slot.goal)) return undefined;
    return addUncertainty(
      yield* this.assignRequirements(remaining, new Map(slots).set(name, slot)),
      selected ? undefined : UNSUPPORTED_PATTERN,
    );
  }

  private *assignToNewName(
    requirement: MemberRequirement,
    remaining: readonly MemberRequirement[],
    slots: Slots,
  ): Search {
    const name: Literal = { term: requirement.term.names, passes: true, role: requirement.role, ignoresPolicy: true };
    const generated = yield* this.generateProperty(
      [...this.getUnusedNameGoal(slots), name],
      [narrowLiteral(requirement, requirement.term.value)],
    );
    if (!generated || slots.size >= this.size.max) return undefined;
    const outcome = yield* this.assignRequirements(remaining, new Map(slots).set(generated.name, generated.slot));
    // Only one new name was tried, and another might have satisfied the remaining requirements too.
    const isProof = remaining.length === 0 && generated.slot.uncertainty === undefined;
    return outcome ?? (isProof ? undefined : { value: {}, uncertainty: TOO_COMPLEX });
  }

  private getUnusedNameGoal(slots: Slots): Goal {
    return [IS_STRING, createAssumption(createEnumTerm([...this.rules.named, ...slots.keys()]), false)];
  }

  /** Tries a name that does not match, and one that matches, each name rule from `index` on. */
  private *generateProperty(
    name: Goal,
    value: Goal,
    index = 0,
    declared = false,
  ): Search<{ name: string; slot: Slot } | undefined> {
    const found = (yield value) && (yield name);
    if (!found) return undefined;
    const rule = this.rules.nameRules[index];
    if (!rule) {
      const slot = { goal: value, uncertainty: found.uncertainty };
      return declared || this.rules.isFreeForm ? { name: String(found.value), slot } : undefined;
    }
    return (
      (yield* this.generateProperty([...name, { ...rule.names, passes: false }], value, index + 1, declared)) ??
      (yield* this.generateProperty(
        [...name, rule.names],
        [...value, rule.value],
        index + 1,
        declared || rule.declares,
      ))
    );
  }

  private *buildObject(chosen: Slots): Search {
    const slots = yield* this.fillToMinSize(chosen);
    if (!slots) return undefined;
    const entries: [string, JsonValue][] = [];
    let uncertainty: string | undefined;
    for (const [name, slot] of slots) {
      const solution = yield slot.goal;
      if (!solution) return undefined;
      entries.push([name, solution.value]);
      uncertainty ??= slot.uncertainty ?? solution.uncertainty;
    }
    const memberGoals = new Map([...slots].map(([name, { goal }]) => [name, goal]));
    return { value: Object.fromEntries(entries), uncertainty, memberGoals };
  }

  /** Adds properties until the object has `size.min`. */
  private *fillToMinSize(chosen: Slots): Search<Slots | undefined> {
    if (chosen.size >= this.size.min) return chosen;
    const slots = new Map(chosen);
    for (const name of this.rules.named) {
      const slot = slots.size < this.size.min && !slots.has(name) ? this.rules.getSlot(name) : undefined;
      if (slot && (yield slot.goal)) slots.set(name, slot);
    }
    for (let count = 0; slots.size < this.size.min && count < MAX_GENERATED_NAMES; count++) {
      const generated = yield* this.generateProperty(this.getUnusedNameGoal(slots), []);
      if (!generated) return undefined;
      slots.set(generated.name, generated.slot);
    }
    return slots;
  }
}
