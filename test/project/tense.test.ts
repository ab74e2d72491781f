import { expect, test } from 'vitest';
import { isPastTense } from '../../src/project/tense.js';

test.each(
  `BankAccountCreated MoneyWithdrawnEvent OrderPlacedV2 OrderPlacedEventV2 EmailSent InvoicePaid SharesBought IndexRebuilt
  AccountFrozen AccountOverdrawn PasswordReset LimitSet MessageRead UserLoggedIn ItemAddedToCart UserChangedPassword
  order_shipped HTTPRequestFailed TermsAgreed PaymentSucceeded ChangeApproved OrderShippedPartially`.split(/\s+/),
)('%s is in the past tense', (name) => expect(isPastTense(name)).toBe(true));

test.each(
  `CreateBankAccount WithdrawMoney BankAccount OrderEvent Event ResetPassword SetLimit UpdateFeed WindSpeed RandomSeed
  DeleteSavedSearch MarkAsRead MarkAsShipped OrderShipping UserCreate AccountOpen BirthdayPresent UsedCar ApiToken`.split(
    /\s+/,
  ),
)('%s is not', (name) => expect(isPastTense(name)).toBe(false));
