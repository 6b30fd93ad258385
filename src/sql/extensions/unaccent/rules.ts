/** The replacement of each character, from Unicode's decompositions and its transliteration of Latin to ASCII. */
import { lazy } from '../../../runtime/lazy.ts';
import { replaceMatches } from '../../../types/long-texts.ts';

/** The code points that become their compatibility decomposition, without its combining marks. */
const DECOMPOSED = `
  aa b5 ba-1e1 1e6-1ed 1f0-1fb 200-2b0 2b2-2b3 2b7-2b8 2e1-2e3 300-362 386 388-3d2 3d5-3f9 401 451 1d2c 1d2e-1d31
  1d33-1d3c 1d3e-1d43 1d47-1d49 1d4d-1d50 1d52 1d56-1d58 1d5b 1d5d-1d6a 1d9c 1da0 1dbb 1dbf 1e00-1e99 1ea0-1fbc
  1fbe 1fc2-1fcc 1fd0-1fdb 1fe0-1fec 1ff2-1ffc 2024-2026 203c 2047-2049 2071 207f 2090-2093 2095-209c 20dd-20e0
  20e2-20e4 2100-2106 2109-210e 2110-211d 2121 2124-2134 2139-213f 2145-217f 2474-24b5 2a74-2a76 2c7c-2c7d
  3371-3377 337a 3380-3381 3383-338b 338e-3394 3399-339a 339c-339e 33a9-33ad 33b0-33b1 33b3-33b5 33b7-33bb
  33bd-33bf 33c2-33dd a7f2-a7f4 fb00-fb06 fe10-fe16 fe19 fe30 fe35-fe38 fe47-fe48 fe50-fe6b ff01-ff5e 107a5
  1d400-1d6a3 1d6a8-1d6b8 1d6ba-1d6c0 1d6c2-1d6da 1d6e2-1d6f2 1d6f4-1d6fa 1d6fc-1d714 1d71c-1d72c 1d72e-1d734
  1d736-1d74e 1d756-1d766 1d768-1d76e 1d770-1d788 1d790-1d7a0 1d7a2-1d7a8 1d7aa-1d7c2 1f100-1f129`;

/** The characters that have no such decomposition, and what stands for them. */
const TRANSLITERATED = `
  Ⱥᴀ=A ㏟=A/m Ꜳ=AA Æᴁ=AE Ꜵ=AO Ꜷ=AU ꜸꜺ=AV Ꜽ=AY ƁƂɃʙᴃ=B ƇȻᴄꞒ=C ㏆=C/kg ₠=CE ₢=Cr ÐĐƉƊƋᴅᴆꝹ=D ƐɆᴇ=E ƑꜰꝻ=F
  ₣=Fr. ƓǤɢʛꞠ=G ĦʜⱧꞪ=H ƖƗɪᵻ=I Ɉᴊ=J ƘᴋⱩꝀꝂꝄꞢ=K ĿŁȽʟᴌⱠⱢꝆꝈ=L ₤=L. Ỻ=LL ᴍⱮ=M ŊƝɴꞐꞤ=N ØᴏꝊꝌ=O Œɶ=OE Ƣ=OI Ꝏ=OO
  Ƥᴘ℘ⱣꝐꝒꝔ=P ₧=Pts ꝖꝘ=Q ɌʀⱤꝶꞦ=R ₹=Rs ℞=Rx ⱾꜱꞨ=S ẞ=SS ŦƬƮȾᴛꞆ=T ÞꝤꝦ=TH ₺=TL Ʉᴜᵾ=U ƲᴠỼꝞ=V ㏞=V/m Ꝡ=VY ᴡⱲ=W
  ƳɎʏỾ=Y ƵȤᴢⱫⱿ=Z ᶏẚⱥ=a ꜳ=aa æ=ae ꜵ=ao ꜷ=au ꜹꜻ=av ꜽ=ay ƀƃɓᵬᶀ=b ƈȼɕꞓ=c ðđƌȡɖɗᵭᶁᶑꝱꝺ=d ȸ=db ʣʥ=dz ɇɛᶒᶓⱸ=e
  ƒᵮᶂꝼ=f ǥɠɡᶃꞡ=g ħɦɧⱨ=h ƕ=hv ıɨᶖ=i ȷɉɟʝ=j ƙᶄⱪꝁꝃꝅꞣ=k ŀłƚȴɫɬɭᶅⱡꝇꝉꝲ=l ỻ=ll ʪ=ls ʫ=lz ɱᵯᶆꝳ=m ㎧=m/s
  ŋƞȵɲɳᵰᶇꝴꞑꞥ=n øⱺꝋꝍ=o œ=oe ƣ=oi ꝏ=oo ƥᵱᵽᶈꝑꝓꝕ=p ㏗=pH ĸʠꝗꝙ=q ȹ=qp ɍɼɽɾᵲᵳᶉꝵꞧ=r ㎮=rad/s ȿʂᵴᶊẜẝꞩ=s ß=ss
  ŧƫƭȶʈᵵⱦꝷꞇ=t þᵺꝥꝧ=th ʦ=ts ʉᶙ=u ᵫ=ue ʋᶌỽⱱⱴꝟ=v ꝡ=vy ⱳ=w ᶍ=x ƴɏỿ=y ƶȥɀʐʑᵶᶎⱬ=z ¡=! ʺ“”‟″〝〞=" ʹʻʼʽˈ‘’‛′='
  ŉ='n ⦅｟=(( ©=(C) ℗=(P) ®=(R) ⦆｠=)) ×⁎=* ˖=+ ±=+/- ‚、︑﹑､=, „=,, \u00ad˗‐‑‒–—―−︱︲﹘=- ￫=-> 。︒｡=. ÷⁄∕=/
  〇=0 ː=: ˂‹〈︿=< ￩=<- «≪《︽=<< ˃›〉﹀=> »≫》︾=>> ¿=? ⁅〔〘〚︹﹝=[ ∖=\\ ⁆〕〙〛︺﹞=] ˄ˆ=^ ˋ=\` ∣=| ‖∥=|| ˜=~`;

/** A space keeps a fraction apart from the number before it. */
const FRACTIONS = '¼½¾⅐⅑⅒⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞⅟↉';

const replacements = lazy(() => {
  const rules = new Map<string, string>();
  for (const [, first = '', last = first] of DECOMPOSED.matchAll(/(\w+)(?:-(\w+))?/g)) {
    for (let code = Number.parseInt(first, 16); code <= Number.parseInt(last, 16); code++) {
      const character = String.fromCodePoint(code);
      rules.set(character, character.normalize('NFKD').replace(/\p{M}/gu, ''));
    }
  }

  for (const [, characters = '', plain = ''] of TRANSLITERATED.matchAll(/(\S+)=(\S+)/g)) {
    for (const character of characters) rules.set(character, plain);
  }

  for (const fraction of FRACTIONS) rules.set(fraction, ` ${fraction.normalize('NFKD').replace('⁄', '/')}`);
  return rules;
});

export function unaccent(text: string): string {
  return replaceMatches(text, /\P{ASCII}/gu, (character) => replacements().get(character) ?? character);
}
