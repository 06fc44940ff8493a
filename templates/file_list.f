<% for path in listing.verilog -%>
<( path )>
<% endfor %>
