//! Any text as LaTeX that needs only `amsmath` and `amssymb`.

use std::fmt::Write;

/// Signs that are typed as several characters.
const DIGRAPHS: &[(&str, &str)] =
    &[("->", r"\to"), ("=>", r"\Rightarrow"), ("<-", r"\leftarrow"), ("|-", r"\vdash"), ("...", r"\ldots")];

/// Each entry is a character, and then what gives it in math mode.
const SIGNS: &str = r#"
    #\# $\$ %\% &\& _\_ {\{ }\} \\backslash ~\sim ^\wedge "\texttt{"} '\text{'} `\text{`}
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ϑ\vartheta ι\iota κ\kappa λ\lambda μ\mu
    µ\mu ν\nu ξ\xi οo π\pi ρ\rho σ\sigma ς\varsigma τ\tau υ\upsilon φ\varphi ϕ\phi χ\chi ψ\psi ω\omega
    ΑA ΒB Γ\Gamma Δ\Delta ΕE ΖZ ΗH Θ\Theta ΙI ΚK Λ\Lambda ΜM ΝN Ξ\Xi ΟO Π\Pi ΡP Σ\Sigma ΤT Υ\Upsilon Φ\Phi ΧX Ψ\Psi Ω\Omega
    →\to ←\leftarrow ↔\leftrightarrow ⇒\Rightarrow ⇐\Leftarrow ⇔\Leftrightarrow ↦\mapsto ⟶\longrightarrow
    ⟹\Longrightarrow ⇝\rightsquigarrow ↝\rightsquigarrow ↪\hookrightarrow ↠\twoheadrightarrow ⊸\multimap
    ↑\uparrow ↓\downarrow ⇑\Uparrow ⇓\Downarrow ⊢\vdash ⊣\dashv ⊨\vDash ⊤\top ⊥\bot ∀\forall ∃\exists ¬\neg ∧\wedge ∨\vee
    ∈\in ∉\notin ∋\ni ⊂\subset ⊆\subseteq ⊃\supset ⊇\supseteq ∪\cup ∩\cap ∅\emptyset ∖\setminus ⊎\uplus
    ⊑\sqsubseteq ⊒\sqsupseteq ⊔\sqcup ⊓\sqcap ≤\leq ≥\geq ≠\neq ≡\equiv ≈\approx ≃\simeq ≅\cong ∼\sim ≺\prec ≻\succ ≜\triangleq
    ×\times ÷\div ±\pm −- ·\cdot ⋅\cdot ∘\circ •\bullet ∗\ast ★\star ⋆\star ⊕\oplus ⊗\otimes ⊙\odot ∞\infty √\surd ∂\partial
    ⟨\langle ⟩\rangle ⟦[\![ ⟧]\!] ⌈\lceil ⌉\rceil ⌊\lfloor ⌋\rfloor ‖\| ∥\parallel ∣\mid □\square ◇\Diamond ◊\lozenge
    △\triangle ▷\rhd ◁\lhd †\dagger ♯\sharp ♭\flat …\ldots ⋯\cdots ′{}' ℓ\ell ℕ\mathbb{N} ℤ\mathbb{Z} ℚ\mathbb{Q} ℝ\mathbb{R}
    𝔹\mathbb{B} ₀{}_0 ₁{}_1 ₂{}_2 ₃{}_3 ₄{}_4 ₅{}_5 ₆{}_6 ₇{}_7 ₈{}_8 ₉{}_9 ¹{}^1 ²{}^2 ³{}^3
"#;

/// `text` for math mode, with its words in `font`, a command such as `\textsf`. A sign gets no space around it.
/// A character that TeX's fonts lack is shown by its code.
pub fn math(text: &str, font: &str) -> String {
    if let Some((_, command)) = DIGRAPHS.iter().find(|(digraph, _)| *digraph == text) {
        return format!("{{{command}}}");
    }
    let (mut latex, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let (word, after) = rest.split_at(word_length(rest));
        if word.is_empty() {
            latex.push_str(&sign(first));
            rest = &rest[first.len_utf8()..];
        } else {
            let _ = write!(latex, "{font}{{{word}}}");
            rest = after;
        }
    }
    latex
}

/// A rule's name, for math mode.
pub fn label(name: &str) -> String {
    format!("[{}]", math(name, r"\textsc"))
}

fn is_letter(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, 'À'..='ÿ') && !"×÷ÐðÞþ".contains(character)
}

/// A hyphen or a space between two letters belongs to the word.
fn word_length(text: &str) -> usize {
    let joins =
        |at: usize, character| at > 0 && matches!(character, '-' | ' ') && text[at + 1..].starts_with(is_letter);
    text.char_indices().find(|&(at, each)| !is_letter(each) && !joins(at, each)).map_or(text.len(), |(at, _)| at)
}

fn sign(character: char) -> String {
    match SIGNS.split_whitespace().find_map(|entry| entry.strip_prefix(character)) {
        Some(command) => format!("{{{command}}}"),
        None if character.is_whitespace() => r"\ ".to_owned(),
        None if "()/.!?@".contains(character) => character.to_string(),
        None if character.is_ascii_graphic() => format!("{{{character}}}"),
        None => format!(r"\texttt{{<U+{:04X}>}}", u32::from(character)),
    }
}

#[cfg(test)]
mod tests {
    use super::math;

    #[test]
    fn text_stays_text() {
        assert_eq!(math("string->list", r"\textsf"), r"\textsf{string}{-}{>}\textsf{list}");
        assert_eq!(math("by-name é", r"\textsc"), r"\textsc{by-name é}");
        assert_eq!(math(r"\input{a}%$", r"\textsf"), r"{\backslash}\textsf{input}{\{}\textsf{a}{\}}{\%}{\$}");
        assert_eq!(
            math("λ^^5c漢\x1b", r"\textit"),
            r"{\lambda}{\wedge}{\wedge}\textit{5c}\texttt{<U+6F22>}\texttt{<U+001B>}"
        );
    }
}
