/**
 * Trigonometry in degrees. Each function is scaled by its own value at 30, 45 or 60 degrees, so that those angles give
 * exact results.
 */
import { acos, asin, atan2, cos, sin } from './trigonometry.ts';

export const RADIANS_PER_DEGREE = Math.PI / 180;

const SIN_30 = 0.49999999999999994;
const ONE_MINUS_COS_60 = 0.4999999999999999;
const ASIN_HALF = 0.5235987755982989;
const ACOS_HALF = 1.0471975511965979;

function sineUpTo30(angle: number): number {
  return sin(angle * RADIANS_PER_DEGREE) / SIN_30 / 2;
}

function cosineUpTo60(angle: number): number {
  return 1 - (1 - cos(angle * RADIANS_PER_DEGREE)) / ONE_MINUS_COS_60 / 2;
}

function acuteSine(angle: number): number {
  return angle <= 30 ? sineUpTo30(angle) : cosineUpTo60(90 - angle);
}

function acuteCosine(angle: number): number {
  return angle <= 60 ? cosineUpTo60(angle) : sineUpTo30(90 - angle);
}

export function sind(degrees: number): number {
  const turn = degrees % 360;
  const size = turn < 0 ? -turn : turn;
  const half = size > 180 ? 360 - size : size;
  const isNegativeTurn = turn < 0;
  const isSecondHalf = size > 180;
  const sign = isNegativeTurn !== isSecondHalf ? -1 : 1;
  return sign * acuteSine(half > 90 ? 180 - half : half);
}

export function cosd(degrees: number): number {
  const size = Math.abs(degrees % 360);
  const half = size > 180 ? 360 - size : size;
  return half > 90 ? -acuteCosine(180 - half) : acuteCosine(half);
}

export function tand(degrees: number): number {
  return sind(degrees) / cosd(degrees) / (acuteSine(45) / acuteCosine(45)) + 0;
}

export function cotd(degrees: number): number {
  return cosd(degrees) / sind(degrees) / (acuteCosine(45) / acuteSine(45)) + 0;
}

export function asind(x: number): number {
  if (x < 0) return -asind(-x);
  return x <= 0.5 ? (asin(x) / ASIN_HALF) * 30 : 90 - (acos(x) / ACOS_HALF) * 60;
}

export function acosd(x: number): number {
  return x <= 0.5 ? 90 - asind(x) : (acos(x) / ACOS_HALF) * 60;
}

export function atan2d(y: number, x: number): number {
  return (atan2(y, x) / (Math.PI / 4)) * 45;
}
