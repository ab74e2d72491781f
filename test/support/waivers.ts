/** An offered waiver as a user commits it: with a reason in place of the placeholder. */
export const fillInReason = (waiver) => waiver.replaceAll('Say why this is safe', 'Agreed with the consumers');
