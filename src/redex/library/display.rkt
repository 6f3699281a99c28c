;; Redex's windows and pictures. Each says which command does its job here.

(define (%quoted text) (~a "'" (string-replace text "'" "'\\''") "'"))
(define (%suggest name command written subject more)
  (printf "~a: run refocus ~a ~a~a -e ~a~a\n" name command (%quoted %model-file)
          (if (symbol? written) (~a " --reduction " (%quoted (~a written))) "") (%quoted (~s subject)) more))
(define-syntax traces
  (syntax-rules ()
    [(_ relation subject . _) (%suggest 'traces "explore" 'relation subject " -o graph.html")]))
(define-syntax-rule (traces/ps . operands) (traces . operands))
(define-syntax-rule (stepper relation subject . _) (%suggest 'stepper "step" 'relation subject ""))
(define-syntax-rule (stepper/seed relation subjects . _) (stepper relation (car subjects)))
(define-syntax-rule (show-derivations . _) (printf "show-derivations: run refocus derive ~a\n" (%quoted %model-file)))

(define-syntax-rule (%define-typesetters name ...)
  (begin (define-syntax-rule (name . _) (printf "~a: run refocus render ~a\n" 'name (%quoted %model-file))) ...))
(%define-typesetters
 render-language render-reduction-relation render-metafunction render-metafunctions render-judgment-form render-relation
 render-term render-term/pretty-write render-lw language->pict reduction-relation->pict metafunction->pict
 metafunctions->pict judgment-form->pict relation->pict term->pict term->pict/pretty-write derivation->pict lw->pict
 derivation/ps)

(define-syntax-rule (with-compound-rewriters _ body ...) (let () body ...))
(define-syntax-rule (with-atomic-rewriters _ body ...) (let () body ...))
(define-syntax-rule (with-unquote-rewriter _ body ...) (let () body ...))
(define-syntax-rule (with-compound-rewriter name _ body ...) (let () body ...))
(define-syntax-rule (with-atomic-rewriter name _ body ...) (let () body ...))

(define-syntax-rule (%define-each value name ...) (begin (define name value) ...))
(%define-each
 (make-parameter #f)
 reduction-steps-cutoff initial-font-size initial-char-width dark-pen-color dark-brush-color light-pen-color
 light-brush-color dark-text-color light-text-color pretty-print-parameters render-language-nts
 render-reduction-relation-rules rule-pict-style metafunction-pict-style metafunction-cases judgment-form-cases
 judgment-form-show-rule-names linebreaks sc-linebreaks arrow-space label-space horizontal-label-space default-style
 literal-style label-style grammar-style paren-style metafunction-style non-terminal-style non-terminal-subscript-style
 non-terminal-superscript-style default-font-size label-font-size metafunction-font-size current-text
 extend-language-show-union extend-language-show-extended-order reduction-relation-rule-separation non-terminal-gap-space
 metafunction-gap-space metafunction-rule-gap-space metafunction-line-gap-space horizontal-bar-spacing
 delimit-ellipsis-arguments? curly-quotes-for-strings where-make-prefix-pict where-combine)
;; There are no pictures to combine.
(%define-each
 void
 set-arrow-pict! default-pretty-printer vl-append vc-append vr-append ht-append htl-append hc-append hbl-append hb-append)
