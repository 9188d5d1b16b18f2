scriptencoding utf-8

if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,192-255,39

syntax keyword idxKeyword if for in then
syntax keyword idxWordOperator and or not
syntax keyword idxConstant true false eps ε
syntax match idxOperator /->\|\.\.\|[-+*?\/%^|<>=→¬∧∨≠≤≥−]\|!=/
syntax match idxNumber /\<\d[0-9_]*\>/
syntax match idxBuiltIn /\<\%(\%(top\|push\)\d*\|min\|max\|abs\|sum\|product\|binomial\|factorial\|gcd\|phi\|moebius\|sigma\)\ze\s*(/
syntax match idxType /\%(:\s*\)\@8<=\%(nat\|int\)\>/
syntax match idxEscape /\\["\\nt]\|\\u{\x\+}/ contained
syntax match idxEscape /\\(\%([^()"]\|([^()"]*)\)*)/ contained
syntax region idxString start=/"/ skip=/\\./ end=/"/ oneline contains=idxEscape
syntax match idxComment /#.*/ contains=@Spell
syntax cluster idxAnywhere contains=idxKeyword,idxWordOperator,idxConstant,idxOperator,idxNumber,idxBuiltIn,idxType,idxString,idxComment

" The other words are keywords only in their place: outside braces, or inside them.
syntax keyword idxDeclaration structure grammar transducer recurrence let import
syntax match idxDeclaration /\<rational\ze\s\+recurrence\>/
syntax match idxDeclaration /\<labell\=ed\ze\s\+\%(grammar\|class\)\>/
syntax match idxDeclaration /\%(\%(^\|;\|\<labell\=ed\)\s*\)\@40<=\<class\ze\s\+\k/
syntax keyword idxCommand count runs assert show run trace words trees sample parse ambiguous lengths member compare empty prove plan gf egf guess formula asymptotics computing finite bijection
syntax keyword idxType stack
syntax match idxOption /\s\@1<=\%(over\|of\|mod\|as\|to\|from\|limit\|upto\|length\|by\|with\|seed\|terms\|letter\|tree\)\ze\s/
syntax match idxOption /\s\@1<=\%(distinct\|fast\)\>/
syntax match idxConversion /\<\%(normal\|simplify\|unambiguous\|plain\|sized\|pointed\|flat\|matching\|avoiding\|regex\|t[1-6]\)\ze\s*(/
syntax keyword idxInfinite infinite

syntax region idxBlock start=/{/ end=/}/ fold contains=@idxAnywhere,idxDirective,idxPattern,idxStackWord,idxCopies,idxConstruction,idxCard
syntax match idxCopies /{\s*\%(\d[0-9_]*\s*\%(,\s*[0-9_]*\s*\)\=\|,\s*\d[0-9_]*\s*\)}/ contained
syntax match idxDirective /\%(\%(^\|[{;]\)\s*\)\@40<=\%(start\|mark\|accept\|pred\|op\)\ze\s\+\%(if\>\)\@!\k/ contained
syntax match idxConstruction /\<\%(Seq\|Set\|MSet\|PowerSet\|Cycle\|Sequence\|Union\|Prod\)\ze(/ contained
syntax match idxCard /\%(\%([<>=≤≥]\|,\)\s*\)\@40<=\<card\ze\s*[<>=≤≥)]/ contained
syntax match idxPattern /\<regex\ze\s*(/ contained
syntax match idxStackWord /\<\%(\%(pop\|empty\)\d*\|id\)\>/ contained
syntax match idxStackWord /\<\%(label\|least\)\>\%(\s*\%([[(,:*=<>+-]\|if\>\|in\>\)\)\@!/ contained
syntax sync minlines=200

highlight default link idxKeyword Keyword
highlight default link idxPattern Function
highlight default link idxConstruction Function
highlight default link idxCard Keyword
highlight default link idxOption Keyword
highlight default link idxDirective Keyword
highlight default link idxDeclaration Structure
highlight default link idxCommand Statement
highlight default link idxWordOperator Operator
highlight default link idxOperator Operator
highlight default link idxCopies Operator
highlight default link idxConstant Constant
highlight default link idxInfinite Constant
highlight default link idxNumber Number
highlight default link idxBuiltIn Function
highlight default link idxStackWord Function
highlight default link idxConversion Function
highlight default link idxType Type
highlight default link idxString String
highlight default link idxEscape SpecialChar
highlight default link idxComment Comment

let b:current_syntax = 'idx'
