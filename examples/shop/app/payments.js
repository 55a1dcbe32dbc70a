import { HttpError } from './http.js';

export async function charge(details) {
  const response = await fetch(`${process.env.PAYMENTS_URL}/charges`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(details),
    signal: AbortSignal.timeout(10_000),
  }).catch((error) => console.error(error));

  if (response?.status === 402) throw new HttpError(402, 'the card was declined');
  if (!response?.ok) throw new HttpError(502, 'payments are unavailable');
  return response.json();
}
