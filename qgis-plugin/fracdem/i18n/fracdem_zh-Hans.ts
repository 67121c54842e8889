<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" language="zh_CN">
<context>
<name>fracdem</name>
<message>
  <source> (diagonal)</source>
  <translation>（对角线）</translation>
</message>
<message>
  <source>95th percentile of the error</source>
  <translation>误差的第 95 百分位数</translation>
</message>
<message>
  <source>A TIN of the outline</source>
  <translation>轮廓的三角网</translation>
</message>
<message>
  <source>A contour map</source>
  <translation>等高线图</translation>
</message>
<message>
  <source>A layer of LAS or LAZ files, or a virtual point cloud.</source>
  <translation>由 LAS 或 LAZ 文件组成的图层，或虚拟点云。</translation>
</message>
<message>
  <source>Accuracy statement for a DEM</source>
  <translation>DEM 精度报告</translation>
</message>
<message>
  <source>Add fractal detail</source>
  <translation>添加分形细节</translation>
</message>
<message>
  <source>Adding overviews</source>
  <translation>正在建立金字塔概览</translation>
</message>
<message>
  <source>Adjustment factors and price index</source>
  <translation>修正系数与价格指数</translation>
</message>
<message>
  <source>Amount of random detail (0: none, not set: as rough as the ground)</source>
  <translation>随机细节的多少（0：不加，未设置：与地面同样粗糙）</translation>
</message>
<message>
  <source>Anisotropy ratio (not set: fitted)</source>
  <translation>各向异性比（未设置：自动拟合）</translation>
</message>
<message>
  <source>Areas</source>
  <translation>面积</translation>
</message>
<message>
  <source>As the dates show</source>
  <translation>由日期自动判断</translation>
</message>
<message>
  <source>As the surface is: m³, or yd³ for feet</source>
  <translation>随表面而定：m³，英尺则为 yd³</translation>
</message>
<message>
  <source>At a polygon's edge</source>
  <translation>多边形边缘的处理</translation>
</message>
<message>
  <source>Attributes that the value depends on (such as area and use)</source>
  <translation>影响数值的属性（如面积、用途）</translation>
</message>
<message>
  <source>Attributes whose numbers are codes</source>
  <translation>以数字作代码的属性</translation>
</message>
<message>
  <source>Averaged, as published</source>
  <translation>取平均（同原论文）</translation>
</message>
<message>
  <source>Band</source>
  <translation>波段</translation>
</message>
<message>
  <source>Base surface (a DEM or points)</source>
  <translation>基准面（DEM 或点）</translation>
</message>
<message>
  <source>Bias</source>
  <translation>偏差</translation>
</message>
<message>
  <source>Block size in cells (IFS)</source>
  <translation>块的大小（像元数，IFS）</translation>
</message>
<message>
  <source>Blocks or parcels that the grades follow</source>
  <translation>级别所依据的街区或宗地</translation>
</message>
<message>
  <source>Boundary (no data outside)</source>
  <translation>边界（界外无数据）</translation>
</message>
<message>
  <source>Breaklines (3D lines that crease the surface)</source>
  <translation>断裂线（使表面产生折痕的三维线）</translation>
</message>
<message>
  <source>Breaklines (3D lines that the TIN follows)</source>
  <translation>断裂线（三角网所沿的三维线）</translation>
</message>
<message>
  <source>Build overviews (for a large raster)</source>
  <translation>建立金字塔概览（用于大栅格）</translation>
</message>
<message>
  <source>CRS of the file (if it has none)</source>
  <translation>文件的坐标系（文件未指定时）</translation>
</message>
<message>
  <source>CRS of the result (empty: the points')</source>
  <translation>结果的坐标系（留空：同采样点）</translation>
</message>
<message>
  <source>Cancelled.</source>
  <translation>已取消。</translation>
</message>
<message>
  <source>Cell size</source>
  <translation>像元大小</translation>
</message>
<message>
  <source>Cell size (not set: chosen to suit the points)</source>
  <translation>像元大小（未设置：按采样点自动选择）</translation>
</message>
<message>
  <source>Cells along x</source>
  <translation>x 方向的单元数</translation>
</message>
<message>
  <source>Cells along y (not set: as many)</source>
  <translation>y 方向的单元数（未设置：与 x 相同）</translation>
</message>
<message>
  <source>Check accuracy</source>
  <translation>检验精度</translation>
</message>
<message>
  <source>Check points</source>
  <translation>检查点</translation>
</message>
<message>
  <source>Check points' value field</source>
  <translation>检查点的数值字段</translation>
</message>
<message>
  <source>Choose one base: a surface, a level or the polygons' outlines.</source>
  <translation>请选择一种基准：表面、高程或各多边形的轮廓。</translation>
</message>
<message>
  <source>Choose one output, a file or a folder, and skip the other.</source>
  <translation>请只选择一个输出（文件或文件夹），并跳过另一个。</translation>
</message>
<message>
  <source>Choose one point cloud: a layer, a file or a folder.</source>
  <translation>请只选择一个点云：图层、文件或文件夹。</translation>
</message>
<message>
  <source>Choose one surface: a layer or a file.</source>
  <translation>请选择一个表面：图层或文件。</translation>
</message>
<message>
  <source>Choose the program…</source>
  <translation>选择程序…</translation>
</message>
<message>
  <source>Choose the sample points, or contours.</source>
  <translation>请选择采样点或等高线。</translation>
</message>
<message>
  <source>Classic pyramid (one pass)</source>
  <translation>经典金字塔（单遍）</translation>
</message>
<message>
  <source>Classified cloud</source>
  <translation>已分类的点云</translation>
</message>
<message>
  <source>Classify the ground in a point cloud</source>
  <translation>点云地面分类</translation>
</message>
<message>
  <source>Clip cells exactly</source>
  <translation>精确裁剪像元</translation>
</message>
<message>
  <source>Close gaps between separating zones up to this wide</source>
  <translation>闭合阻隔带之间不超过此宽度的缺口</translation>
</message>
<message>
  <source>Close readings on lines far apart</source>
  <translation>测线上密、测线间疏的读数</translation>
</message>
<message>
  <source>Code table (a CSV of code and role, or the word none)</source>
  <translation>编码表（含 code 和 role 两列的 CSV，或填 none）</translation>
</message>
<message>
  <source>Compare with</source>
  <translation>对比方法</translation>
</message>
<message>
  <source>Continuous</source>
  <translation>连续</translation>
</message>
<message>
  <source>Contour lines</source>
  <translation>等值线</translation>
</message>
<message>
  <source>Contouring</source>
  <translation>正在生成等值线</translation>
</message>
<message>
  <source>Contours</source>
  <translation>等高线</translation>
</message>
<message>
  <source>Contours and TIN for CAD</source>
  <translation>供 CAD 使用的等高线与三角网</translation>
</message>
<message>
  <source>Contours' height field</source>
  <translation>等高线的高程字段</translation>
</message>
<message>
  <source>Converged pyramid (most accurate)</source>
  <translation>收敛金字塔（最精确）</translation>
</message>
<message>
  <source>Converged pyramid, also for a triangulated surface</source>
  <translation>收敛金字塔（三角网曲面也重新拟合）</translation>
</message>
<message>
  <source>Copying {layer}</source>
  <translation>正在复制 {layer}</translation>
</message>
<message>
  <source>Count nodes, as published</source>
  <translation>按节点计数（同原论文）</translation>
</message>
<message>
  <source>Cross-sections of a corridor</source>
  <translation>带状区域的横断面</translation>
</message>
<message>
  <source>Cut</source>
  <translation>挖方</translation>
</message>
<message>
  <source>Cut and fill</source>
  <translation>填挖方</translation>
</message>
<message>
  <source>DEM from a point cloud</source>
  <translation>由点云生成 DEM</translation>
</message>
<message>
  <source>DEM from a survey</source>
  <translation>由测量点生成 DEM</translation>
</message>
<message>
  <source>Date field</source>
  <translation>日期字段</translation>
</message>
<message>
  <source>Day, month, year</source>
  <translation>日、月、年</translation>
</message>
<message>
  <source>Depth of cut and fill</source>
  <translation>填挖深度</translation>
</message>
<message>
  <source>Describes points or a DEM by a coarse grid and one scaling factor for each of its cells, found from convex hulls. The factors can be given to &lt;i&gt;Refine a DEM&lt;/i&gt; with the IFS method.
The result imitates the relief, and is not a survey. Its error is reported beside that of a plain bilinear surface. For an accurate DEM, use &lt;i&gt;Grid points&lt;/i&gt;.</source>
  <translation>用一个粗格网及其每个单元的压缩因子来描述采样点或 DEM，因子由凸包求得。这些因子可供&lt;i&gt;用分形细节加密 DEM&lt;/i&gt; 的 IFS 方法使用。
结果只是对地形起伏的模仿，并非测量成果。其误差与普通双线性表面的误差一并报告。如需精确的 DEM，请使用&lt;i&gt;点插值为格网&lt;/i&gt;。</translation>
</message>
<message>
  <source>Direction of the anisotropy, degrees from north</source>
  <translation>各向异性的方向，自北起算的度数</translation>
</message>
<message>
  <source>Enable the Processing plugin under Plugins &gt; Manage and Install Plugins.</source>
  <translation>请在“插件 &gt; 管理并安装插件”中启用“数据处理”（Processing）插件。</translation>
</message>
<message>
  <source>Every LAS and LAZ file in this folder is read.</source>
  <translation>读取此文件夹中的所有 LAS 和 LAZ 文件。</translation>
</message>
<message>
  <source>Every point but noise, with any trees and roofs</source>
  <translation>除噪声外的所有点（含树木和屋顶）</translation>
</message>
<message>
  <source>Extent</source>
  <translation>范围</translation>
</message>
<message>
  <source>Fault</source>
  <translation>断层</translation>
</message>
<message>
  <source>Features whose distance matters (such as stations)</source>
  <translation>距离有影响的要素（如车站）</translation>
</message>
<message>
  <source>Field codes (empty: a field such as Code or Description)</source>
  <translation>野外编码（留空：Code、编码等字段）</translation>
</message>
<message>
  <source>Field of each sample's standard deviation</source>
  <translation>各采样点标准差的字段</translation>
</message>
<message>
  <source>Field of the points' names (empty: their number or name)</source>
  <translation>点名字段（留空：点号或点名）</translation>
</message>
<message>
  <source>Fill</source>
  <translation>填方</translation>
</message>
<message>
  <source>Finding blunders</source>
  <translation>正在查找粗差</translation>
</message>
<message>
  <source>Finding the grain</source>
  <translation>正在确定山脊和山谷的走向</translation>
</message>
<message>
  <source>Finding the ground</source>
  <translation>正在识别地面</translation>
</message>
<message>
  <source>Fit a fractal interpolation surface</source>
  <translation>拟合分形插值曲面</translation>
</message>
<message>
  <source>Fit unit prices, per this field (such as the area)</source>
  <translation>按此字段拟合单价（如面积）</translation>
</message>
<message>
  <source>Fitted scaling factors (IFS)</source>
  <translation>已拟合的压缩因子（IFS）</translation>
</message>
<message>
  <source>Fitted surface</source>
  <translation>拟合的曲面</translation>
</message>
<message>
  <source>Fitting factors</source>
  <translation>正在拟合压缩因子</translation>
</message>
<message>
  <source>Fitting the effects</source>
  <translation>正在拟合各项效应</translation>
</message>
<message>
  <source>Following of ridges and valleys, 0 to 3 (not set: fitted)</source>
  <translation>沿山脊和山谷延伸的强度，0 至 3（未设置：自动拟合）</translation>
</message>
<message>
  <source>Found from the samples</source>
  <translation>由采样点自动判断</translation>
</message>
<message>
  <source>Fractal dimension</source>
  <translation>分形维数</translation>
</message>
<message>
  <source>Fractal dimension, 2 to 3 (IFS)</source>
  <translation>分形维数，2 至 3（IFS）</translation>
</message>
<message>
  <source>Fractal interpolation (IFS)</source>
  <translation>分形插值（IFS）</translation>
</message>
<message>
  <source>Fractional Brownian</source>
  <translation>分数布朗运动</translation>
</message>
<message>
  <source>Gives each parcel the mean, minimum and maximum of a grid, its area, the share of it that has data, and its &lt;b&gt;total&lt;/b&gt;: value times area. Each cell counts by exactly the part that the parcel covers, so small parcels are right too.
For totals of prices, make the grid with &lt;b&gt;Values are prices&lt;/b&gt; and &lt;b&gt;Mean&lt;/b&gt;. Medians add up too low.</source>
  <translation>为每块宗地给出格网的平均值、最小值、最大值，以及宗地面积、有数据部分的比例和&lt;b&gt;总值&lt;/b&gt;（数值乘以面积）。每个像元严格按宗地覆盖的部分计入，因此小宗地的结果同样准确。
如需价格总值，生成格网时请选择&lt;b&gt;数值为价格&lt;/b&gt;和&lt;b&gt;均值&lt;/b&gt;。中位数相加会偏低。</translation>
</message>
<message>
  <source>Grades</source>
  <translation>级别</translation>
</message>
<message>
  <source>Grid</source>
  <translation>格网</translation>
</message>
<message>
  <source>Grid a survey file (DEM)</source>
  <translation>测量文件插值为格网（DEM）</translation>
</message>
<message>
  <source>Grid contours (DEM)</source>
  <translation>等高线插值为格网（DEM）</translation>
</message>
<message>
  <source>Grid points (DEM or price surface)</source>
  <translation>点插值为格网（DEM 或价格表面）</translation>
</message>
<message>
  <source>Ground of a point cloud</source>
  <translation>点云的地面</translation>
</message>
<message>
  <source>Ground points</source>
  <translation>地面点数</translation>
</message>
<message>
  <source>Group the errors by this field</source>
  <translation>按此字段分组统计误差</translation>
</message>
<message>
  <source>Height</source>
  <translation>高程</translation>
</message>
<message>
  <source>Height difference over one ground unit (not set: measured)</source>
  <translation>一个地面单位上的高差（未设置：自动测量）</translation>
</message>
<message>
  <source>Heights</source>
  <translation>高程点</translation>
</message>
<message>
  <source>Highest value allowed</source>
  <translation>允许的最大值</translation>
</message>
<message>
  <source>Hurst exponent, 0 rough to 1 smooth (not set: measured)</source>
  <translation>Hurst 指数，0 粗糙至 1 光滑（未设置：自动测量）</translation>
</message>
<message>
  <source>Inspect a survey file</source>
  <translation>查看测量文件</translation>
</message>
<message>
  <source>Install the plugin from the zip that is named for your system, which holds the program. Or install the program with 'pip install FILE' from its wheel, or with 'cargo install --locked --path .' from its source. To choose a program, or to clear an old choice, go to Settings &gt; Options &gt; Processing &gt; Providers &gt; fracdem.</source>
  <translation>请安装以您的操作系统命名的插件压缩包，其中已含该程序。也可用 wheel 文件执行“pip install 文件名”，或在源码目录中执行“cargo install --locked --path .”来安装程序。如需指定程序或清除原先的指定，请前往“设置 &gt; 选项 &gt; 数据处理 &gt; 提供者 &gt; fracdem”。</translation>
</message>
<message>
  <source>Interval of the contour lines (not set: chosen)</source>
  <translation>等值线间距（未设置：自动选择）</translation>
</message>
<message>
  <source>Interval of the index contours (not set: chosen)</source>
  <translation>计曲线间距（不设置：自动选择）</translation>
</message>
<message>
  <source>Its ground class, or the filter if it has no classes</source>
  <translation>使用其地面类别；若未分类则滤波</translation>
</message>
<message>
  <source>Kind of price</source>
  <translation>价格类型</translation>
</message>
<message>
  <source>Kind of survey</source>
  <translation>测量方式</translation>
</message>
<message>
  <source>Lakes (level water)</source>
  <translation>湖泊（水平水面）</translation>
</message>
<message>
  <source>Levels</source>
  <translation>级数</translation>
</message>
<message>
  <source>LiDAR classes (such as 2,9; empty: the ground)</source>
  <translation>激光点分类（如 2,9；留空：地面点）</translation>
</message>
<message>
  <source>Like the terrain (recommended)</source>
  <translation>仿照地形（推荐）</translation>
</message>
<message>
  <source>Loading the results</source>
  <translation>正在载入结果</translation>
</message>
<message>
  <source>Longest distance to measure roughness over, in cells</source>
  <translation>测量粗糙度的最大距离（像元数）</translation>
</message>
<message>
  <source>Longest side of the survey's outline (a length, auto or none)</source>
  <translation>测区轮廓的最大边长（长度、auto 或 none）</translation>
</message>
<message>
  <source>Lowest value allowed</source>
  <translation>允许的最小值</translation>
</message>
<message>
  <source>Makes a DEM and its contours from surveyed points. Choose the points and press Run.
&lt;b&gt;Field codes&lt;/b&gt; with marks, such as TOE1 B and TOE1 E, become breaklines. Inverts, hydrants and the like are left out. A &lt;b&gt;code table&lt;/b&gt; gives your office's own codes their roles.
To check what was joined, ask for the &lt;b&gt;strings&lt;/b&gt;, and read the log.
For a file that is not a layer, such as GSI, use &lt;i&gt;Grid a survey file&lt;/i&gt;.</source>
  <translation>由测点生成 DEM 及其等高线。选好测点后点击“运行”即可。
带连线标记的&lt;b&gt;野外编码&lt;/b&gt;（如 TOE1 B 和 TOE1 E）会连成断裂线，管底、消火栓等非地面点则被剔除。&lt;b&gt;编码表&lt;/b&gt;用于指定本单位各编码的用途。
若要检查连线是否正确，请输出&lt;b&gt;编码连线&lt;/b&gt;并查看日志。
对于不是图层的文件（如 GSI），请使用&lt;i&gt;测量文件插值为格网&lt;/i&gt;。</translation>
</message>
<message>
  <source>Makes a DEM from contour lines, whose heights are their Z or a field. Spot heights are optional, and help on summits and in hollows.
&lt;b&gt;Separating zones&lt;/b&gt; are lines or polygons that heights do not cross, such as faults and cliffs. &lt;b&gt;Breaklines&lt;/b&gt; have heights of their own, and crease the surface.</source>
  <translation>由等高线生成 DEM，高程取自其 Z 值或某个字段。高程点可选，对山顶和洼地很有帮助。
&lt;b&gt;阻隔带&lt;/b&gt;是高程不能跨越的线或多边形，如断层和陡坎。&lt;b&gt;断裂线&lt;/b&gt;自带高程，并使表面产生折痕。</translation>
</message>
<message>
  <source>Makes a DEM or a price grid from points. Choose the points and press Run: everything else is fitted to them. Point at any setting for its help.
&lt;b&gt;Separating zones&lt;/b&gt; are lines or polygons that values do not cross, such as faults, cliffs, rivers and railways. Ground that they close off with no sample in it stays empty.
For prices, tick &lt;b&gt;Values are prices&lt;/b&gt;.
&lt;b&gt;Fractal detail&lt;/b&gt; is plausible, not surveyed: leave it off for volumes and levels.
With no points at all, use &lt;i&gt;Grid contours&lt;/i&gt;.</source>
  <translation>由采样点生成 DEM 或价格格网。选择采样点后单击“运行”即可，其余参数均自动拟合。将鼠标指向任一设置可查看其说明。
&lt;b&gt;阻隔带&lt;/b&gt;是数值不能跨越的线或多边形，如断层、陡坎、河流和铁路。被其封闭且没有采样点的区域保持为空。
处理价格时，请勾选&lt;b&gt;数值为价格&lt;/b&gt;。
&lt;b&gt;分形细节&lt;/b&gt;只是合理的模拟，并非实测：计算土方和标高时请勿启用。
完全没有采样点时，请使用&lt;i&gt;等高线插值为格网&lt;/i&gt;。</translation>
</message>
<message>
  <source>Makes a DEM straight from a surveyor's file, which need not be a layer in QGIS. A triangulated surface in LandXML or DXF is rasterised as it stands.
For one layer of several, add &lt;b&gt;|layername=NAME&lt;/b&gt; to the path. &lt;i&gt;Inspect a survey file&lt;/i&gt; lists them, and shows what is read.</source>
  <translation>直接由测量文件生成 DEM，无需先在 QGIS 中加载为图层。LandXML 或 DXF 中的三角网曲面按原样栅格化。
若要从多个图层中选用一个，请在路径后加上 &lt;b&gt;|layername=NAME&lt;/b&gt;。&lt;i&gt;查看测量文件&lt;/i&gt;会列出各图层，并显示读到的内容。</translation>
</message>
<message>
  <source>Makes a DEM's cells smaller, and fills them with detail that is learnt from the DEM itself. The old heights stay as they are, and nothing crosses a separating zone.
Each &lt;b&gt;level&lt;/b&gt; halves the cells, or with IFS divides them by the block's size.
The detail is invented, and is not survey data. For the most accurate heights, set the &lt;b&gt;amount of random detail&lt;/b&gt; to 0.</source>
  <translation>缩小 DEM 的像元，并填入从该 DEM 自身学得的细节。原有高程保持不变，任何数值都不跨越阻隔带。
每一&lt;b&gt;级&lt;/b&gt;将像元边长减半；使用 IFS 时则除以块的大小。
细节是虚构的，并非实测数据。若要最准确的高程，请将&lt;b&gt;随机细节的多少&lt;/b&gt;设为 0。</translation>
</message>
<message>
  <source>Makes a grid of the price of one standard lot on the valuation date. Choose the sales, their price, and the attributes that it depends on.
Give rivers, railways and district borders as &lt;b&gt;soft barriers&lt;/b&gt;: the sales decide how much each layer divides the market, and the log says what was found.
The &lt;b&gt;table of sales&lt;/b&gt; says of each whether it was used, and why not.</source>
  <translation>生成标准宗地在估价期日的价格格网。请选择交易案例、价格及影响价格的属性。
将河流、铁路和行政界线作为&lt;b&gt;软阻隔&lt;/b&gt;：由交易数据决定每个图层对市场的分隔程度，日志会说明结果。
&lt;b&gt;交易案例表&lt;/b&gt;说明每个案例是否被采用及未采用的原因。</translation>
</message>
<message>
  <source>Makes contour lines and a TIN from a finished DEM.
Save the &lt;b&gt;contour lines&lt;/b&gt; as DXF for a drawing with index and intermediate layers, labels and units.
The &lt;b&gt;TIN&lt;/b&gt; is LandXML or DXF faces, and lies within its tolerance of every cell that it covers.</source>
  <translation>由已完成的 DEM 生成等高线和三角网。
将&lt;b&gt;等高线&lt;/b&gt;保存为 DXF，可得到带有计曲线与首曲线图层、高程注记和单位的图形。
&lt;b&gt;三角网&lt;/b&gt;为 LandXML 或 DXF 三维面，与其覆盖的每个像元的高差都在限差以内。</translation>
</message>
<message>
  <source>Makes one seamless DEM from the ground of a point cloud. A cloud without classes, as from a drone, is first cleared of vegetation, buildings, vehicles and low noise.
It works through a large cloud in blocks, so that need not fit in memory. Fractal detail and the classic method each need all points in memory at once.</source>
  <translation>由点云的地面生成一幅无缝 DEM。未分类的点云（如无人机点云）会先去除植被、建筑、车辆和低位噪声。
大型点云分块处理，因此无需全部装入内存。分形细节和经典方法都需要将所有点同时装入内存。</translation>
</message>
<message>
  <source>Manual</source>
  <translation>手册</translation>
</message>
<message>
  <source>Mask (no data inside, such as rivers and lakes)</source>
  <translation>掩膜（其内无数据，如河流和湖泊）</translation>
</message>
<message>
  <source>Mean (for totals)</source>
  <translation>均值（用于总值）</translation>
</message>
<message>
  <source>Measure roughness</source>
  <translation>测量粗糙度</translation>
</message>
<message>
  <source>Measures cut and fill between a surface and one base: another surface, a level, or for stockpiles, each polygon's own outline. Fill is above the base, and cut below.
A surface is a DEM, surveyed points, or a LandXML or DXF file. From points, each volume has a standard error, in the column &lt;b&gt;deviation&lt;/b&gt;. It does not cover a wrong datum.</source>
  <translation>计算表面与一种基准之间的填挖方量。基准可以是另一表面、某一高程，或（用于料堆）各多边形自身的轮廓。高于基准为填方，低于基准为挖方。
表面可以是 DEM、测量点，或 LandXML、DXF 文件。由测量点计算时，每个方量都有标准误差，见 &lt;b&gt;deviation&lt;/b&gt; 列。它不包含高程基准的错误。</translation>
</message>
<message>
  <source>Measures how height differences grow with distance, along x, y and the diagonals.
&lt;b&gt;H&lt;/b&gt;, the Hurst exponent, runs from 0 (jagged) to 1 (smooth). The fractal dimension is 3 − H. &lt;b&gt;Sigma&lt;/b&gt; is the typical height difference over one ground unit.
Give faults and cliffs as separating zones, so that their steps do not count as roughness.</source>
  <translation>沿 x、y 和对角线方向测量高差随距离增长的规律。
&lt;b&gt;H&lt;/b&gt; 即 Hurst 指数，取值从 0（崎岖）到 1（光滑）。分形维数为 3 − H。&lt;b&gt;Sigma&lt;/b&gt; 是一个地面单位上的典型高差。
请将断层和陡坎作为阻隔带，以免其落差被计入粗糙度。</translation>
</message>
<message>
  <source>Measures the area of the sloping ground, beside its area on the map, for a whole DEM or for each polygon. Ground without data counts in neither.
An &lt;b&gt;order of convergence&lt;/b&gt; near 2 means that the DEM is fine enough. Near or below 0, a finer DEM would give a larger area.</source>
  <translation>测量整个 DEM 或每个多边形的坡面面积及其平面面积。没有数据的地面两者均不计入。
&lt;b&gt;收敛阶&lt;/b&gt;接近 2 表示 DEM 已足够精细；接近或小于 0 时，更精细的 DEM 会得到更大的面积。</translation>
</message>
<message>
  <source>Measuring</source>
  <translation>正在量算</translation>
</message>
<message>
  <source>Measuring roughness</source>
  <translation>正在测量粗糙度</translation>
</message>
<message>
  <source>Median (a typical value)</source>
  <translation>中位数（典型值）</translation>
</message>
<message>
  <source>Median ratio</source>
  <translation>比率中位数</translation>
</message>
<message>
  <source>Method</source>
  <translation>方法</translation>
</message>
<message>
  <source>Metres in a unit of height (0.3048 for feet)</source>
  <translation>每个高程单位的米数（英尺为 0.3048）</translation>
</message>
<message>
  <source>Midpoint displacement</source>
  <translation>中点位移</translation>
</message>
<message>
  <source>Month, day, year</source>
  <translation>月、日、年</translation>
</message>
<message>
  <source>More layers of separating zones</source>
  <translation>更多阻隔带图层</translation>
</message>
<message>
  <source>Multiply heights by (0.3048 from feet to metres)</source>
  <translation>高程乘数（英尺转米为 0.3048）</translation>
</message>
<message>
  <source>Multiply the base's heights by</source>
  <translation>基准面高程乘以</translation>
</message>
<message>
  <source>Net volume</source>
  <translation>净方量</translation>
</message>
<message>
  <source>No TIN is made, because that output is skipped.</source>
  <translation>已跳过三角网输出，因此不生成三角网。</translation>
</message>
<message>
  <source>No contour lines are made, because that output is skipped.</source>
  <translation>已跳过等值线输出，因此不生成等值线。</translation>
</message>
<message>
  <source>No data farther than this from a sample</source>
  <translation>距采样点超过此距离处无数据</translation>
</message>
<message>
  <source>No data outside the samples' convex hull</source>
  <translation>采样点凸包之外无数据</translation>
</message>
<message>
  <source>No other method</source>
  <translation>不对比</translation>
</message>
<message>
  <source>Nodes inside for a square to count half</source>
  <translation>方格计为一半所需的内部节点数</translation>
</message>
<message>
  <source>None</source>
  <translation>无</translation>
</message>
<message>
  <source>Number of grades (not set: 5)</source>
  <translation>级别数（未设置：5）</translation>
</message>
<message>
  <source>Number that stands for a missing value</source>
  <translation>表示缺失的数值</translation>
</message>
<message>
  <source>One roughness for all directions</source>
  <translation>各方向使用同一粗糙度</translation>
</message>
<message>
  <source>Or a LAS or LAZ file</source>
  <translation>或 LAS、LAZ 文件</translation>
</message>
<message>
  <source>Or a base from each polygon's outline</source>
  <translation>或以各多边形的轮廓为基准</translation>
</message>
<message>
  <source>Or a base surface in a file</source>
  <translation>或文件中的基准面</translation>
</message>
<message>
  <source>Or a folder of LAS or LAZ tiles</source>
  <translation>或 LAS、LAZ 分幅文件夹</translation>
</message>
<message>
  <source>Or a folder of classified tiles</source>
  <translation>或已分类分幅的文件夹</translation>
</message>
<message>
  <source>Or a level</source>
  <translation>或基准高程</translation>
</message>
<message>
  <source>Or a surface in a file (LandXML, DXF, LAS or text)</source>
  <translation>或文件中的表面（LandXML、DXF、LAS 或文本）</translation>
</message>
<message>
  <source>Order of convergence</source>
  <translation>收敛阶</translation>
</message>
<message>
  <source>Order of the columns (without a header, such as PNEZD)</source>
  <translation>各列的顺序（无表头时，如 PNEZD）</translation>
</message>
<message>
  <source>Order within dates</source>
  <translation>日期中的顺序</translation>
</message>
<message>
  <source>Parcel values</source>
  <translation>宗地价值</translation>
</message>
<message>
  <source>Parcels</source>
  <translation>宗地</translation>
</message>
<message>
  <source>Parcels or points to value</source>
  <translation>待估宗地或点</translation>
</message>
<message>
  <source>Parcels that the sales do not cover</source>
  <translation>超出交易案例范围的宗地数</translation>
</message>
<message>
  <source>Parcels valued</source>
  <translation>已估价的宗地数</translation>
</message>
<message>
  <source>Parts to withhold in turn (not set: 10)</source>
  <translation>轮流留出的份数（未设置：10）</translation>
</message>
<message>
  <source>Pass exactly through the samples</source>
  <translation>严格通过采样点</translation>
</message>
<message>
  <source>Planar area</source>
  <translation>平面面积</translation>
</message>
<message>
  <source>Point cloud</source>
  <translation>点云</translation>
</message>
<message>
  <source>Points</source>
  <translation>点数</translation>
</message>
<message>
  <source>Points compared</source>
  <translation>参与比较的点数</translation>
</message>
<message>
  <source>Points or DEM</source>
  <translation>采样点或 DEM</translation>
</message>
<message>
  <source>Points picked at breaks of slope</source>
  <translation>在坡度变化处选取的特征点</translation>
</message>
<message>
  <source>Polygons (empty: the whole DEM)</source>
  <translation>多边形（留空：整个 DEM）</translation>
</message>
<message>
  <source>Polygons (empty: the whole surface)</source>
  <translation>多边形（留空：整个表面）</translation>
</message>
<message>
  <source>Price field</source>
  <translation>价格字段</translation>
</message>
<message>
  <source>Price grid from sales</source>
  <translation>由交易案例生成价格格网</translation>
</message>
<message>
  <source>Prices</source>
  <translation>价格</translation>
</message>
<message>
  <source>RMSE of the bilinear surface</source>
  <translation>双线性表面的均方根误差</translation>
</message>
<message>
  <source>RMSE of the other method</source>
  <translation>对比方法的 RMSE</translation>
</message>
<message>
  <source>RMSE with the check survey's own</source>
  <translation>计入检查测量误差后的均方根误差</translation>
</message>
<message>
  <source>Rasters that the value depends on (such as elevation)</source>
  <translation>影响数值的栅格（如高程）</translation>
</message>
<message>
  <source>Reading</source>
  <translation>正在读取</translation>
</message>
<message>
  <source>Reading classes</source>
  <translation>正在读取类别</translation>
</message>
<message>
  <source>Refine a DEM with fractal detail</source>
  <translation>用分形细节加密 DEM</translation>
</message>
<message>
  <source>Refined DEM</source>
  <translation>加密后的 DEM</translation>
</message>
<message>
  <source>Report</source>
  <translation>报告</translation>
</message>
<message>
  <source>Reporting</source>
  <translation>正在生成报告</translation>
</message>
<message>
  <source>Residuals</source>
  <translation>残差</translation>
</message>
<message>
  <source>Reuse a saved model</source>
  <translation>使用已保存的模型</translation>
</message>
<message>
  <source>Reversion to the mean, per ground unit (not set: fitted)</source>
  <translation>均值回归，每地面单位（未设置：自动拟合）</translation>
</message>
<message>
  <source>Sales</source>
  <translation>交易案例</translation>
</message>
<message>
  <source>Sample points</source>
  <translation>采样点</translation>
</message>
<message>
  <source>Samples skipped</source>
  <translation>已跳过的采样点数</translation>
</message>
<message>
  <source>Samples used</source>
  <translation>已使用的采样点数</translation>
</message>
<message>
  <source>Saved model</source>
  <translation>保存的模型</translation>
</message>
<message>
  <source>Scaling factor, −1 to 1 (IFS)</source>
  <translation>纵向压缩因子，−1 至 1（IFS）</translation>
</message>
<message>
  <source>Scaling factors</source>
  <translation>压缩因子</translation>
</message>
<message>
  <source>Scattered samples</source>
  <translation>散布的采样点</translation>
</message>
<message>
  <source>Seams between cells (IFS)</source>
  <translation>单元之间的接缝（IFS）</translation>
</message>
<message>
  <source>Seed of the fractal detail</source>
  <translation>分形细节的随机种子</translation>
</message>
<message>
  <source>Separating zones (faults, cliffs, rivers)</source>
  <translation>阻隔带（断层、陡坎、河流）</translation>
</message>
<message>
  <source>Shaded relief of {layer}</source>
  <translation>{layer} 的地貌晕渲</translation>
</message>
<message>
  <source>Share inside the 95% band</source>
  <translation>落在 95% 区间内的比例</translation>
</message>
<message>
  <source>Share that is covered</source>
  <translation>有数据的面积比例</translation>
</message>
<message>
  <source>Shows in the log how a file is understood: its layers, the columns that are taken for x, y and the value, its CRS and units, the ranges, the first rows, and what is left out and why.
Use it before &lt;i&gt;Grid a survey file&lt;/i&gt;, with the same settings.</source>
  <translation>在日志中显示文件是如何被解读的：图层、用作 x、y 和数值的列、坐标系和单位、取值范围、前几行，以及哪些内容被略去及其原因。
请在&lt;i&gt;测量文件插值为格网&lt;/i&gt;之前使用，并采用相同的设置。</translation>
</message>
<message>
  <source>Soft barriers (the samples decide how much they separate)</source>
  <translation>软阻隔（分隔程度由样本决定）</translation>
</message>
<message>
  <source>Solving</source>
  <translation>正在求解</translation>
</message>
<message>
  <source>Spot heights</source>
  <translation>高程点</translation>
</message>
<message>
  <source>Standard deviation of a sample's error (not set: fitted)</source>
  <translation>采样点误差的标准差（未设置：自动拟合）</translation>
</message>
<message>
  <source>Standard error of the net volume</source>
  <translation>净方量的标准误差</translation>
</message>
<message>
  <source>Standard lot (such as area=500; use=house)</source>
  <translation>标准宗地（如 area=500; use=house）</translation>
</message>
<message>
  <source>Straightness, per ground unit (not set: fitted)</source>
  <translation>平直度，每地面单位（未设置：自动拟合）</translation>
</message>
<message>
  <source>Streams (lines along valley floors)</source>
  <translation>水系（沿谷底的线）</translation>
</message>
<message>
  <source>Strings</source>
  <translation>编码连线</translation>
</message>
<message>
  <source>Subtract this field first (such as the buildings' cost)</source>
  <translation>先扣除此字段（如建筑物成本）</translation>
</message>
<message>
  <source>Surface</source>
  <translation>表面</translation>
</message>
<message>
  <source>Surface (a DEM or points)</source>
  <translation>表面（DEM 或点）</translation>
</message>
<message>
  <source>Surface area</source>
  <translation>表面积</translation>
</message>
<message>
  <source>Surface area over planar area</source>
  <translation>表面积与平面面积之比</translation>
</message>
<message>
  <source>Survey</source>
  <translation>测点</translation>
</message>
<message>
  <source>Survey file (LandXML, DXF, CASS, GSI, GPX, LAS or text)</source>
  <translation>测量文件（LandXML、DXF、CASS、GSI、GPX、LAS 或文本）</translation>
</message>
<message>
  <source>TIN (a plane on each triangle)</source>
  <translation>TIN（每个三角形为一平面）</translation>
</message>
<message>
  <source>TIN for CAD</source>
  <translation>供 CAD 使用的三角网</translation>
</message>
<message>
  <source>Table of sales (used or not, and why)</source>
  <translation>交易案例表（是否采用及原因）</translation>
</message>
<message>
  <source>Take cells, extent and CRS from this raster</source>
  <translation>采用此栅格的像元、范围和坐标系</translation>
</message>
<message>
  <source>Tells how wrong a grid from these points would be. Each tenth of the samples is withheld in turn and predicted from the rest. Give &lt;b&gt;check points&lt;/b&gt; to compare with an independent survey instead.
&lt;b&gt;RMSE&lt;/b&gt; is the typical error, and &lt;b&gt;bias&lt;/b&gt; the mean of predicted less observed. Use the same settings as for the grid.
For prices, tick &lt;b&gt;Values are prices&lt;/b&gt;, which adds a ratio study (median ratio, COD, PRD and PRB).</source>
  <translation>评估由这些采样点生成的格网会有多大误差。每次留出十分之一的采样点，用其余的点来预测。若提供&lt;b&gt;检查点&lt;/b&gt;，则改为与独立测量的数据比较。
&lt;b&gt;RMSE&lt;/b&gt; 是典型误差，&lt;b&gt;偏差&lt;/b&gt;是预测值减观测值的平均。请使用与生成格网时相同的设置。
处理价格时，请勾选&lt;b&gt;数值为价格&lt;/b&gt;，结果将附带比率研究（比率中位数、COD、PRD 和 PRB）。</translation>
</message>
<message>
  <source>Tension, per ground unit (not set: fitted)</source>
  <translation>张力，每地面单位（未设置：自动拟合）</translation>
</message>
<message>
  <source>Test a finished DEM at independent check points</source>
  <translation>用独立检查点检验已完成的 DEM</translation>
</message>
<message>
  <source>Test on the sales after this date</source>
  <translation>用此日期之后的交易检验</translation>
</message>
<message>
  <source>Tests the raster that you deliver at independent &lt;b&gt;check points&lt;/b&gt;, and states the RMSE, mean, median, standard deviation and extremes, also for groups such as open and vegetated ground.
Give the &lt;b&gt;samples&lt;/b&gt; too, to find check points that are samples or lie outside the survey.</source>
  <translation>用独立的&lt;b&gt;检查点&lt;/b&gt;检验所交付的栅格，给出均方根误差、平均值、中位数、标准差和极值，也可按裸露地、植被覆盖区等分组统计。
同时给出&lt;b&gt;样点&lt;/b&gt;，可找出与样点重合或位于测区之外的检查点。</translation>
</message>
<message>
  <source>The check survey's own RMSE</source>
  <translation>检查测量自身的均方根误差</translation>
</message>
<message>
  <source>The filter, whatever its classes</source>
  <translation>滤波，不论其类别</translation>
</message>
<message>
  <source>The finished raster, which is read bilinearly.</source>
  <translation>已完成的栅格，按双线性内插读取。</translation>
</message>
<message>
  <source>The fracdem program (leave empty to search for it)</source>
  <translation>fracdem 程序（留空则自动查找）</translation>
</message>
<message>
  <source>The fracdem program was not found.</source>
  <translation>未找到 fracdem 程序。</translation>
</message>
<message>
  <source>The outline's best plane</source>
  <translation>轮廓的拟合平面</translation>
</message>
<message>
  <source>The outline's lowest point</source>
  <translation>轮廓的最低点</translation>
</message>
<message>
  <source>The points that the DEM was made from.</source>
  <translation>生成该 DEM 所用的点。</translation>
</message>
<message>
  <source>The standard lot's '{name}' needs a chosen attribute and a value, as in area=500.</source>
  <translation>标准宗地的“{name}”须是已选的属性并带有取值，如 area=500。</translation>
</message>
<message>
  <source>This command reads copies of {layers}, which last until QGIS closes.</source>
  <translation>此命令读取的是 {layers} 的副本，副本保留到 QGIS 关闭为止。</translation>
</message>
<message>
  <source>Total of all parcels</source>
  <translation>全部宗地的总值</translation>
</message>
<message>
  <source>Tracts</source>
  <translation>普查区</translation>
</message>
<message>
  <source>Triangulating</source>
  <translation>正在构建三角网</translation>
</message>
<message>
  <source>True surface area</source>
  <translation>真实表面积</translation>
</message>
<message>
  <source>Try the price example…</source>
  <translation>试用价格示例…</translation>
</message>
<message>
  <source>Try the survey example…</source>
  <translation>试用测量示例…</translation>
</message>
<message>
  <source>Try the terrain example…</source>
  <translation>试用地形示例…</translation>
</message>
<message>
  <source>Tuning</source>
  <translation>正在拟合参数</translation>
</message>
<message>
  <source>Turn a file from a survey instrument or CAD into a raster</source>
  <translation>将测量仪器或 CAD 的文件转为栅格</translation>
</message>
<message>
  <source>Turn a list of sales into a price grid for one date</source>
  <translation>将交易案例清单生成某一期日的价格格网</translation>
</message>
<message>
  <source>Turn a total station's or a rover's coded points into a DEM</source>
  <translation>把全站仪或 RTK 的带编码测点生成 DEM</translation>
</message>
<message>
  <source>Turn contour lines into a raster</source>
  <translation>将等高线转为栅格</translation>
</message>
<message>
  <source>Turn the ground of a point cloud into one raster</source>
  <translation>将点云的地面生成一幅栅格</translation>
</message>
<message>
  <source>Typical error</source>
  <translation>典型误差</translation>
</message>
<message>
  <source>Typical error, as a share</source>
  <translation>典型误差（比例）</translation>
</message>
<message>
  <source>Uncertainty</source>
  <translation>不确定度</translation>
</message>
<message>
  <source>Unit of the volumes</source>
  <translation>方量单位</translation>
</message>
<message>
  <source>Validating</source>
  <translation>正在检验</translation>
</message>
<message>
  <source>Valuation date (such as 2024-01-01)</source>
  <translation>估价期日（如 2024-01-01）</translation>
</message>
<message>
  <source>Value field (empty: Z, or the one height field)</source>
  <translation>数值字段（留空：Z 值或唯一的高程字段）</translation>
</message>
<message>
  <source>Value parcels from sales</source>
  <translation>由交易案例评估宗地</translation>
</message>
<message>
  <source>Values are prices (or concentrations: work in logarithms)</source>
  <translation>数值为价格（或浓度：按对数计算）</translation>
</message>
<message>
  <source>Values for parcels</source>
  <translation>计算宗地价值</translation>
</message>
<message>
  <source>Values points or parcels from their place and their own attributes, such as area and use, with a 95% band. The parcels need the same fields as the sales. Tick &lt;b&gt;Values are prices&lt;/b&gt;.
Each row also has the standard lot's value there, a factor for each attribute, and three comparable sales on its own side of the separating zones. The column &lt;b&gt;outside&lt;/b&gt; names any attribute that the sales do not cover.</source>
  <translation>根据位置和面积、用途等自身属性评估点或宗地的价值，并给出 95% 区间。宗地须具有与交易案例相同的字段。请勾选&lt;b&gt;数值为价格&lt;/b&gt;。
每行还给出该处标准宗地的价格、各属性的修正系数，以及位于分隔带同一侧的三个可比案例。&lt;b&gt;outside&lt;/b&gt; 列指出交易案例未涵盖的属性。</translation>
</message>
<message>
  <source>Vertical tolerance of the TIN (not set: chosen)</source>
  <translation>三角网的高程限差（不设置：自动选择）</translation>
</message>
<message>
  <source>Volumes</source>
  <translation>方量</translation>
</message>
<message>
  <source>Volumes (cut and fill)</source>
  <translation>方量计算（填挖方）</translation>
</message>
<message>
  <source>Volumes are in {unit}.</source>
  <translation>方量单位为 {unit}。</translation>
</message>
<message>
  <source>Weigh down suspected blunders</source>
  <translation>降低疑似粗差的权重</translation>
</message>
<message>
  <source>Withhold whole squares of this size</source>
  <translation>按此边长的方块整体留出</translation>
</message>
<message>
  <source>Writes a copy of a point cloud with class 2 for the ground, 7 for low noise and 1 for the rest. It keeps every point, attribute and CRS record, and has nothing to tune.
For several tiles, choose a folder as the output. &lt;i&gt;DEM from a point cloud&lt;/i&gt; does not need this step.</source>
  <translation>写出点云的副本：地面为类别 2，低位噪声为 7，其余为 1。保留所有点、属性和坐标系记录，无需调整参数。
有多个分幅时，请选择文件夹作为输出。&lt;i&gt;由点云生成 DEM&lt;/i&gt; 不需要此步骤。</translation>
</message>
<message>
  <source>Writing</source>
  <translation>正在写入</translation>
</message>
<message>
  <source>X is the northing</source>
  <translation>X 为北坐标</translation>
</message>
<message>
  <source>Year, month, day</source>
  <translation>年、月、日</translation>
</message>
<message>
  <source>fracdem stopped with code {code}, perhaps for lack of memory.</source>
  <translation>fracdem 以代码 {code} 退出，可能是内存不足。</translation>
</message>
<message>
  <source>the copy differs in the field '{field}'</source>
  <translation>副本的字段“{field}”与原图层不一致</translation>
</message>
<message>
  <source>the copy lacks features</source>
  <translation>副本缺少要素</translation>
</message>
<message>
  <source>{cause}
Trying again with the layers as QGIS reads them.</source>
  <translation>{cause}
现按 QGIS 读取的图层内容重试。</translation>
</message>
<message>
  <source>{group}: outside the IAAO's range in {measures}</source>
  <translation>{group}：{measures} 超出 IAAO 的范围</translation>
</message>
<message>
  <source>{group}: {count} points, RMSE {rmse}</source>
  <translation>{group}：{count} 个点，均方根误差 {rmse}</translation>
</message>
<message>
  <source>{layer} could not be copied for fracdem ({cause}). Export it, and use that file.</source>
  <translation>无法为 fracdem 复制图层 {layer}（{cause}）。请先导出该图层，再使用导出的文件。</translation>
</message>
<message>
  <source>{layer} is not a raster file. Save it as a GeoTIFF first.</source>
  <translation>{layer} 不是栅格文件。请先将其另存为 GeoTIFF。</translation>
</message>
<message>
  <source>{layer}: feature {id} cannot be moved to {crs}. Check the layer's CRS.</source>
  <translation>{layer}：要素 {id} 无法转换到 {crs}。请检查图层的坐标系。</translation>
</message>
<message>
  <source>{layer}: fracdem reads a point cloud whole. Clear the layer's filter, or export it first.</source>
  <translation>{layer}：fracdem 整体读取点云。请清除图层的过滤条件，或先将其导出。</translation>
</message>
<message>
  <source>{layer}: is not made of LAS or LAZ files on this computer. Export it as LAZ first.</source>
  <translation>{layer}：不是由本机上的 LAS 或 LAZ 文件组成。请先导出为 LAZ。</translation>
</message>
<message>
  <source>{layer}: the datum shift to {crs} is only approximate, and may be off by metres or more. To choose one, go to Project &gt; Properties &gt; Transformations.</source>
  <translation>{layer}：到 {crs} 的基准转换只是近似的，偏差可能达数米或更多。如需选择转换方法，请前往“工程 &gt; 属性 &gt; 变换”。</translation>
</message>
<message>
  <source>{path}: fracdem writes GeoTIFF. End the name in .tif.</source>
  <translation>{path}：fracdem 只输出 GeoTIFF。文件名请以 .tif 结尾。</translation>
</message>
<message>
  <source>{program} does not answer as fracdem does.</source>
  <translation>{program} 的输出与 fracdem 不符。</translation>
</message>
<message>
  <source>{program} is not a working fracdem program ({answer}).</source>
  <translation>{program} 不是可用的 fracdem 程序（{answer}）。</translation>
</message>
<message>
  <source>{program} is older than this plugin ({answer}).</source>
  <translation>{program} 比本插件旧（{answer}）。</translation>
</message>
<message>
  <source>{program} is version {found}, but this plugin needs {needed} or later.</source>
  <translation>{program} 的版本为 {found}，而本插件需要 {needed} 或更高版本。</translation>
</message>
</context>
<context>
<name>help</name>
<message>
  <source>3D lines that the TIN's edges follow, such as kerbs and ditches.</source>
  <translation>三角网的边所沿的三维线，如路缘和沟渠。</translation>
</message>
<message>
  <source>3D lines that the surface follows and creases along, such as kerbs and ditches.</source>
  <translation>表面沿其延伸并产生折痕的三维线，如路缘和沟渠。</translation>
</message>
<message>
  <source>A CSV table of code and role: ground, breakline, ignore, boundary or void. With the word none, codes are not used. By default: codes with marks are breaklines, and inverts, hydrants and the like are left out.</source>
  <translation>含 code 和 role 两列的 CSV 表，role 为 ground（地面点）、breakline（断裂线）、ignore（剔除）、boundary（边界）或 void（空白区）。填 none 则不使用编码。默认：带连线标记的编码为断裂线，管底、消火栓等被剔除。</translation>
</message>
<message>
  <source>A field that the value depends on, such as the lot's area. Numbers get a smooth effect, and text a level each.</source>
  <translation>影响数值的字段，例如宗地面积。数字得到平滑的效应，文本的每个取值各有一个效应。</translation>
</message>
<message>
  <source>A file to write the scaling factors to, for refining a DEM with them.</source>
  <translation>保存压缩因子的文件，可用于加密 DEM。</translation>
</message>
<message>
  <source>A file with a fitted scaling factor for each cell.</source>
  <translation>含每个单元已拟合压缩因子的文件。</translation>
</message>
<message>
  <source>A number that stands for a missing value, such as -9999.</source>
  <translation>表示缺失的数值，如 -9999。</translation>
</message>
<message>
  <source>A raster that the value depends on, such as elevation for rainfall.</source>
  <translation>影响数值的栅格，例如降水所依赖的高程。</translation>
</message>
<message>
  <source>A table's columns in order, such as PNEZD or PENZD: Point, Northing, Easting, Z, Description.</source>
  <translation>表格各列的顺序，如 PNEZD 或 PENZD：P 为点号，N 为北坐标，E 为东坐标，Z 为高程，D 为描述。</translation>
</message>
<message>
  <source>Add detail as rough as the samples around it. It is plausible, not surveyed, and raises the error at any one place.</source>
  <translation>添加与周围采样点同样粗糙的细节。它只是合理的模拟，并非实测，且会增大各处的误差。</translation>
</message>
<message>
  <source>Add fractal detail between a DEM's cells</source>
  <translation>在 DEM 的像元之间添加分形细节</translation>
</message>
<message>
  <source>Add overviews, so that a large raster opens at once.</source>
  <translation>建立金字塔概览，使大栅格能立即打开。</translation>
</message>
<message>
  <source>Also give the errors for each value of this field of the tested points, such as the ground cover.</source>
  <translation>另按被检验点此字段的每个取值给出误差，如地表覆盖类型。</translation>
</message>
<message>
  <source>Also test this method on the same points, and give both errors where both have a value.</source>
  <translation>同时在相同的点上检验此方法，并在两者都有值处给出各自的误差。</translation>
</message>
<message>
  <source>Also write a report to print, with the map, the table, the inputs and the method, as one HTML file.</source>
  <translation>另外写出可打印的报告（单个 HTML 文件），含图、表、输入和方法。</translation>
</message>
<message>
  <source>Also write a report with maps and cross-validated errors, as one HTML file.</source>
  <translation>另外输出一份含地图和交叉验证误差的报告（单个 HTML 文件）。</translation>
</message>
<message>
  <source>Also write the standard deviation of a new observation's error at each cell. With --log it is a share of the value.</source>
  <translation>另外输出每个像元上新观测值误差的标准差。选择 --log 时，它是相对于数值的比例。</translation>
</message>
<message>
  <source>Also write the strings that were built from the field codes, and any outline, as 3D lines.</source>
  <translation>同时以三维线写出由野外编码生成的连线及测区轮廓。</translation>
</message>
<message>
  <source>Also write the surface as polygons of a few grades, which end at barriers.</source>
  <translation>同时将表面输出为若干级别的多边形，其边界止于分隔带。</translation>
</message>
<message>
  <source>Also write the surface less its base, which is negative in cut.</source>
  <translation>另外写出表面减去基准面的差值，挖方处为负。</translation>
</message>
<message>
  <source>Blocks or parcels, each of which gets one grade by its mean value.</source>
  <translation>街区或宗地，每个按其平均值定为一个级别。</translation>
</message>
<message>
  <source>Classify the ground in a point cloud</source>
  <translation>点云地面分类</translation>
</message>
<message>
  <source>Compare with these independent points instead of withholding any.</source>
  <translation>与这些独立的点比较，而不留出采样点。</translation>
</message>
<message>
  <source>Find a raster's mean, extremes and total in each parcel</source>
  <translation>求栅格在每块宗地内的平均值、极值和总值</translation>
</message>
<message>
  <source>Fit a fractal interpolation surface's scaling factors to points or a DEM</source>
  <translation>由采样点或 DEM 拟合分形插值曲面的压缩因子</translation>
</message>
<message>
  <source>Fit the sales up to this date, and test on the later ones, as a valuation is used.</source>
  <translation>用截至该日期的交易拟合，并用其后的交易检验，与估价的实际用法一致。</translation>
</message>
<message>
  <source>Fit the values' logarithms, as suits prices and concentrations, which differ by ratios.</source>
  <translation>对数值的对数进行拟合，适用于按比例变化的价格和浓度。</translation>
</message>
<message>
  <source>Fit unit prices: each value over this field, such as the lot's area.</source>
  <translation>拟合单价：每个值除以此字段，如宗地面积。</translation>
</message>
<message>
  <source>How many cells the surface has along x and along y.</source>
  <translation>曲面沿 x 和 y 方向的单元数。</translation>
</message>
<message>
  <source>How many grades --grade-output has, of about equal area. Grade 1 is the highest. By default: 5.</source>
  <translation>--grade-output 的级别数，各级面积大致相等。1 级最高。默认：5。</translation>
</message>
<message>
  <source>How many times longer features are along --azimuth than across; 1 for none. By default: fitted.</source>
  <translation>地物沿 --azimuth 的长度是其横向长度的几倍；1 表示各向同性。默认：自动拟合。</translation>
</message>
<message>
  <source>How many times to halve the cells, or with ifs to divide them by the block's size. By default: 1.</source>
  <translation>将像元减半的次数；使用 IFS 时则为按块的大小细分的次数。默认：1。</translation>
</message>
<message>
  <source>How many times to map the surface into its cells. By default: enough for 250 cells a side.</source>
  <translation>将曲面映射到其各单元的次数。默认：使每边达到 250 个像元。</translation>
</message>
<message>
  <source>How much random detail to add: 0 for the best estimate of each height, 1 for the ground's own roughness. By default: 1.</source>
  <translation>添加多少随机细节：0 为各处高程的最佳估计，1 为地面自身的粗糙度。默认：1。</translation>
</message>
<message>
  <source>How strongly to follow ridges and valleys, from 0 to 3. By default: fitted.</source>
  <translation>沿山脊和山谷延伸的强度，0 至 3。默认：自动拟合。</translation>
</message>
<message>
  <source>How the detail between the cells is made.</source>
  <translation>像元之间细节的生成方式。</translation>
</message>
<message>
  <source>How the samples' places were chosen, which tells what the ground does between them.</source>
  <translation>采样位置的选取方式，据此推断点与点之间的地面形态。</translation>
</message>
<message>
  <source>How to find the ground in a LAS or LAZ file, unless classes are named. By default: its ground class, or the filter if it has no classes.</source>
  <translation>未指定类别时，如何在 LAS 或 LAZ 文件中确定地面。默认：使用其地面类别；若未分类则滤波。</translation>
</message>
<message>
  <source>Join a barrier's free end to another barrier within this distance, in the output's CRS.</source>
  <translation>将阻隔带的自由端连接到此距离内的另一条阻隔带，距离使用输出坐标系的单位。</translation>
</message>
<message>
  <source>LAS or LAZ files, or folders of them. They are filtered together, so that tiles join.</source>
  <translation>LAS 或 LAZ 文件，或包含它们的文件夹。它们一起滤波，因此分幅之间无缝衔接。</translation>
</message>
<message>
  <source>Leave NoData in cells farther than this from any sample, in ground units.</source>
  <translation>与所有采样点的距离都超过此值（地面单位）的像元设为无数据。</translation>
</message>
<message>
  <source>Leave NoData outside the samples' convex hull.</source>
  <translation>采样点凸包之外设为无数据。</translation>
</message>
<message>
  <source>Leave NoData outside the survey's concave outline, whose longest side is this, in ground units. With auto it bridges the survey's own gaps. By default: auto for a corridor, else none.</source>
  <translation>测区凹形外轮廓之外留为无数据，此值为轮廓的最长边（地面单位）。取 auto 时会跨过测区自身的空隙。默认：带状测区为 auto，其余为 none。</translation>
</message>
<message>
  <source>Lines along valley floors, without heights and in either direction. The surface falls along them.</source>
  <translation>沿谷底的线，无需高程，方向不限。表面沿这些线逐渐降低。</translation>
</message>
<message>
  <source>Lines of constant height, usable with or without points.</source>
  <translation>高程相同的线，可单独使用，也可与采样点一起使用。</translation>
</message>
<message>
  <source>Lines or polygons that contours stop at, such as faults and cliffs.</source>
  <translation>等高线在其处断开的线或面，如断层和陡崖。</translation>
</message>
<message>
  <source>Lines or polygons that the values may step across, by as much as the samples show, such as a river through a town.</source>
  <translation>数值可能在其两侧发生跳变的线或面，跳变大小由样本决定，如穿城而过的河流。</translation>
</message>
<message>
  <source>Lines or polygons that values do not cross, such as faults, cliffs, rivers and railways.</source>
  <translation>数值不能跨越的线或多边形，如断层、陡坎、河流和铁路。</translation>
</message>
<message>
  <source>Make contour lines and a TIN for CAD from a DEM</source>
  <translation>由 DEM 生成供 CAD 使用的等高线和三角网</translation>
</message>
<message>
  <source>Makes the detail fractional Brownian, with this Hurst exponent: between 0 for rough ground and 1 for smooth. By default: measured.</source>
  <translation>改用分数布朗细节，并采用此 Hurst 指数：介于 0（粗糙）和 1（光滑）之间。默认：自动测量。</translation>
</message>
<message>
  <source>Makes the detail fractional Brownian, with this standard deviation of height differences one ground unit apart. By default: measured.</source>
  <translation>改用分数布朗细节，并以此作为相距一个地面单位的两点间高差的标准差。默认：自动测量。</translation>
</message>
<message>
  <source>Measure a DEM's roughness in each direction</source>
  <translation>测量 DEM 各方向的粗糙度</translation>
</message>
<message>
  <source>Measure a DEM's true surface area</source>
  <translation>量算 DEM 的真实表面积</translation>
</message>
<message>
  <source>Measure against this height instead.</source>
  <translation>改以此高程为基准。</translation>
</message>
<message>
  <source>Measure cut and fill against another surface, a level or each polygon's outline</source>
  <translation>以另一表面、某一高程或各多边形的轮廓为基准计算填挖方量</translation>
</message>
<message>
  <source>Measure each of these polygons instead of the whole DEM.</source>
  <translation>分别量算这些多边形，而不是整个 DEM。</translation>
</message>
<message>
  <source>Measure each polygon against the surface's heights along its outline, as for a stockpile: their TIN, their plane or the lowest.</source>
  <translation>以表面沿各多边形轮廓的高程为基准（如料堆）：取其三角网、拟合平面或最低点。</translation>
</message>
<message>
  <source>Measure the errors at withheld samples or check points</source>
  <translation>在留出的采样点或检查点上测定误差</translation>
</message>
<message>
  <source>Multiply heights by this as they are read, such as 0.3048 from feet to metres.</source>
  <translation>读取时将高程乘以此数，如英尺转米为 0.3048。</translation>
</message>
<message>
  <source>Multiply the heights of --against by this as they are read.</source>
  <translation>读取时将 --against 的高程乘以此数。</translation>
</message>
<message>
  <source>Multiply the surface's heights by this as they are read, such as 0.3048 from feet to metres. It leaves --against and --level as they are.</source>
  <translation>读取时将表面的高程乘以此数，如由英尺换算为米时为 0.3048。--against 和 --level 保持不变。</translation>
</message>
<message>
  <source>One over the ground distance beyond which slopes die away; 0 for none. By default: fitted.</source>
  <translation>坡度衰减所经地面距离的倒数；0 表示不衰减。默认：自动拟合。</translation>
</message>
<message>
  <source>One over the ground distance beyond which the surface runs straight between the values; 0 for none. By default: fitted.</source>
  <translation>某一地面距离的倒数，超过该距离后表面在已知值之间沿直线过渡；0 表示无。默认：自动拟合。</translation>
</message>
<message>
  <source>One over the ground distance beyond which values return to the mean; 0 for none. By default: fitted.</source>
  <translation>数值回到均值所经地面距离的倒数；0 表示不回归。默认：自动拟合。</translation>
</message>
<message>
  <source>One vertical scaling factor, between -1 and 1. By default: from the DEM's measured dimension.</source>
  <translation>统一的纵向压缩因子，介于 -1 和 1 之间。默认：由 DEM 的实测维数求得。</translation>
</message>
<message>
  <source>Pass through every sample, or the mean of those in a cell, within 0.01% of the values' range.</source>
  <translation>使表面通过每个采样点（同一像元内取平均），偏差不超过数值范围的 0.01%。</translation>
</message>
<message>
  <source>Points, lines or polygons whose distance the value depends on, such as stations. Its effect stays on the map.</source>
  <translation>数值随与其距离而变化的点、线或面，如车站。其影响保留在图上。</translation>
</message>
<message>
  <source>Polygons of level water, at their Z or at a level found from the shore; samples in them are left out.</source>
  <translation>水平水面的多边形，水位取其 Z 值或由岸线推求；其中的采样点不参与计算。</translation>
</message>
<message>
  <source>Polygons outside which there is no data; their outline is a barrier.</source>
  <translation>这些多边形之外没有数据；其轮廓也是阻隔带。</translation>
</message>
<message>
  <source>Polygons within which there is no data, such as rivers and lakes; samples in them are left out.</source>
  <translation>其内没有数据的多边形，如河流和湖泊；其中的采样点会被略去。</translation>
</message>
<message>
  <source>Sample points, or a raster of heights.</source>
  <translation>采样点，或高程栅格。</translation>
</message>
<message>
  <source>Show what is read from files, and what is left out</source>
  <translation>显示从文件中读到的内容，以及被略去的内容</translation>
</message>
<message>
  <source>Take the cells, extent and CRS of this raster.</source>
  <translation>采用此栅格的像元、范围和坐标系。</translation>
</message>
<message>
  <source>Take the parameters from a saved model, instead of fitting them.</source>
  <translation>使用已保存模型中的参数，不再拟合。</translation>
</message>
<message>
  <source>Take this field, such as the buildings' cost, from each price first, which leaves the land's value.</source>
  <translation>先从每个价格中扣除此字段（如建筑物成本），余下的即为土地价值。</translation>
</message>
<message>
  <source>The CRS of clouds that have none, which gives their unit. By default: metres.</source>
  <translation>无坐标系的点云所用的坐标系，由此确定其单位。默认：米。</translation>
</message>
<message>
  <source>The CRS of inputs that have none.</source>
  <translation>未指定坐标系的输入所采用的坐标系。</translation>
</message>
<message>
  <source>The GeoTIFF to write the fitted surface to.</source>
  <translation>保存拟合曲面的 GeoTIFF。</translation>
</message>
<message>
  <source>The GeoTIFF to write.</source>
  <translation>要写入的 GeoTIFF。</translation>
</message>
<message>
  <source>The cells along each side of a block that is mapped onto its own cells. By default: 4.</source>
  <translation>每个块每边的像元数，块会被映射到自身的各像元上。默认：4。</translation>
</message>
<message>
  <source>The check survey's own vertical RMSE, which is combined with the errors as the ASPRS standard does.</source>
  <translation>检查测量自身的高程均方根误差，按 ASPRS 标准与检验误差合成。</translation>
</message>
<message>
  <source>The classes to take from a LAS or LAZ file. By default: the ground and its model key points, if it is classified.</source>
  <translation>从 LAS 或 LAZ 文件中取用的分类。默认：若已分类，则取地面点及其模型关键点。</translation>
</message>
<message>
  <source>The coordinate system of the output, which every input is moved into. By default: the first input's.</source>
  <translation>输出的坐标系，所有输入都将转换到该坐标系。默认：同第一个输入。</translation>
</message>
<message>
  <source>The field that holds each sample's date, which gets a price index.</source>
  <translation>存放各采样点日期的字段，据此得到价格指数。</translation>
</message>
<message>
  <source>The field that holds each sample's own standard deviation, in the unit of the values.</source>
  <translation>存放各采样点自身标准差的字段，单位与数值相同。</translation>
</message>
<message>
  <source>The field that holds the check points' values. By default: as for the samples.</source>
  <translation>存放检查点数值的字段。默认：与采样点相同。</translation>
</message>
<message>
  <source>The field that holds the contours' heights. By default: Z, else the one plain height field.</source>
  <translation>存放等高线高程的字段。默认：Z 值，否则为唯一明确的高程字段。</translation>
</message>
<message>
  <source>The field that holds the shots' codes, such as TOE1 B, from which strings are built. By default: one with a usual name, such as code or description.</source>
  <translation>存放测点编码（如 TOE1 B）的字段，据此连线。默认：具有常用名称的字段，如 code、description 或“编码”。</translation>
</message>
<message>
  <source>The field that holds the value. By default: Z, else the one plain height or value field.</source>
  <translation>存放数值的字段。默认：Z 值，否则为唯一明确的高程或数值字段。</translation>
</message>
<message>
  <source>The field that names a sample in messages and tables. By default: the point's number or name.</source>
  <translation>在消息和表格中标识样点的字段。默认：点号或点名。</translation>
</message>
<message>
  <source>The highest value that the surface may take.</source>
  <translation>表面允许的最大值。</translation>
</message>
<message>
  <source>The long direction of --anisotropy, in degrees clockwise from north. By default: 0.</source>
  <translation>--anisotropy 的长轴方向，自北顺时针起算的度数。默认：0。</translation>
</message>
<message>
  <source>The longest distance to measure roughness over, in cells. By default: 8.</source>
  <translation>测量粗糙度的最大距离，以像元计。默认：8。</translation>
</message>
<message>
  <source>The lowest value that the surface may take.</source>
  <translation>表面允许的最小值。</translation>
</message>
<message>
  <source>The metres in a unit of height, for a cloud that is in metres and states no other, such as 0.3048.</source>
  <translation>每个高程单位的米数，用于平面单位为米且未注明其他单位的点云，如 0.3048。</translation>
</message>
<message>
  <source>The order of day, month and year in dates such as 01/02/2024. By default: as the dates show.</source>
  <translation>01/02/2024 这类日期中日、月、年的顺序。默认：由日期自动判断。</translation>
</message>
<message>
  <source>The points or parcels to value, with the same attributes as the samples.</source>
  <translation>待估的点或宗地，其属性与采样点相同。</translation>
</message>
<message>
  <source>The points that have values. A polygon counts as one point.</source>
  <translation>带有数值的点。每个多边形计为一个点。</translation>
</message>
<message>
  <source>The points' X is the northing, as is usual in China.</source>
  <translation>采样点的 X 为北坐标，这是中国的惯例。</translation>
</message>
<message>
  <source>The polygons that each get a row. They may overlap.</source>
  <translation>每个多边形得到一行结果。多边形可以重叠。</translation>
</message>
<message>
  <source>The polygons that each get a value, such as parcels.</source>
  <translation>要分别求值的多边形，如宗地。</translation>
</message>
<message>
  <source>The raster of heights.</source>
  <translation>高程栅格。</translation>
</message>
<message>
  <source>The raster of values, such as a price grid.</source>
  <translation>数值栅格，如价格格网。</translation>
</message>
<message>
  <source>The raster's band to read. By default: 1.</source>
  <translation>要读取的栅格波段。默认：1。</translation>
</message>
<message>
  <source>The raster's outer edges. Samples beyond them still count. By default: the boundary's, else the samples'.</source>
  <translation>栅格的外边缘。范围之外的采样点仍参与计算。默认：边界的范围，否则为采样点的范围。</translation>
</message>
<message>
  <source>The same for a field of codes that look like numbers, which get a level each.</source>
  <translation>用于形似数字的代码字段，每个代码各有一个效应。</translation>
</message>
<message>
  <source>The same points with class 2 for ground, 7 for low noise and 1 for the rest.</source>
  <translation>同样的点：地面为类别 2，低位噪声为 7，其余为 1。</translation>
</message>
<message>
  <source>The same seed gives the same detail, and another seed another. By default: 0.</source>
  <translation>相同的种子得到相同的细节，不同的种子得到不同的细节。默认：0。</translation>
</message>
<message>
  <source>The side of a cell, in the output's CRS. By default: a round size that suits the samples.</source>
  <translation>像元的边长，使用输出坐标系的单位。默认：适合采样点的整齐数值。</translation>
</message>
<message>
  <source>The standard deviation of a sample's own error. By default: fitted.</source>
  <translation>采样点自身误差的标准差。默认：自动拟合。</translation>
</message>
<message>
  <source>The step from one index contour to the next, which are bold and labelled. By default: five intervals, or four where that is rounder.</source>
  <translation>相邻计曲线的高差，计曲线加粗并带注记。默认：五倍等高距；若四倍更接近整数，则取四倍。</translation>
</message>
<message>
  <source>The step in value from one line of --contour-output to the next. By default: a round one that suits the range.</source>
  <translation>--contour-output 中相邻两条线的数值之差。默认：适合数值范围的整齐数值。</translation>
</message>
<message>
  <source>The surface to measure against: a raster, a triangulation or a survey, on any cells and in any CRS. Fill is above it, and cut below.</source>
  <translation>作为基准的表面：栅格、三角网或测量点，像元和坐标系不限。高于它为填方，低于它为挖方。</translation>
</message>
<message>
  <source>The surface to measure: a raster, a triangulated LandXML or DXF surface, or the points of a survey.</source>
  <translation>要计算的表面：栅格、LandXML 或 DXF 三角网表面，或测量点。</translation>
</message>
<message>
  <source>The surface's dimension, between 2 and 3.</source>
  <translation>曲面的维数，介于 2 和 3 之间。</translation>
</message>
<message>
  <source>The unit of the volumes. By default: yd3 for a surface in feet, else m3.</source>
  <translation>方量的单位。默认：以英尺计的表面用 yd3，否则用 m3。</translation>
</message>
<message>
  <source>The valuation date, such as 2024-01-01. By default: the last sample's, or a target's own.</source>
  <translation>估价期日，如 2024-01-01。默认：最后一个采样点的日期，或待估对象自己的日期。</translation>
</message>
<message>
  <source>Thin the cells to a TIN that is within this height of each. By default: a TIN's own triangles, else a tenth of the usual contour interval.</source>
  <translation>将像元抽稀为三角网，使其与每个像元的高差不超过此值。默认：三角网方法自身的三角形，否则取常用等高距的十分之一。</translation>
</message>
<message>
  <source>Turn sample points into a raster</source>
  <translation>将采样点转为栅格</translation>
</message>
<message>
  <source>Use one roughness for all directions.</source>
  <translation>各方向使用同一粗糙度。</translation>
</message>
<message>
  <source>Value points or parcels from their place and their own attributes</source>
  <translation>根据位置和自身属性评估点或宗地的价值</translation>
</message>
<message>
  <source>Weigh down the samples that disagree with their neighbours far beyond the expected error.</source>
  <translation>对与邻近点的差异远超预期误差的采样点降低权重。</translation>
</message>
<message>
  <source>Where nodes are counted, a square counts half if at least so many of them are inside. By default: 1.</source>
  <translation>按节点计数时，方格至少有这么多节点在内部才计为一半。默认：1。</translation>
</message>
<message>
  <source>Whether squares at a polygon's edge are clipped exactly, or counted by their nodes as published.</source>
  <translation>多边形边缘的方格是精确裁剪，还是像原论文那样按节点计数。</translation>
</message>
<message>
  <source>Whether the cells join without a tear, or are averaged along their edges as published.</source>
  <translation>各单元是无裂缝地衔接，还是像原论文那样在边上取平均。</translation>
</message>
<message>
  <source>Whether the cells join without a tear, or are averaged along their edges as published. By default: continuous.</source>
  <translation>各单元是无裂缝地衔接，还是像原论文那样在边上取平均。默认：连续。</translation>
</message>
<message>
  <source>Whether to solve for the best surface, to make one pass of the published pyramid, or to triangulate.</source>
  <translation>求解最优表面、按论文的金字塔方法计算一遍，或构建三角网。</translation>
</message>
<message>
  <source>With --log, write the median, or the mean so that sums over parcels are unbiased. By default: median.</source>
  <translation>选择 --log 时，输出中位数，或输出均值以使宗地的总值无偏。默认：中位数。</translation>
</message>
<message>
  <source>Withhold each of so many random parts of the samples in turn. Lines, sections and contours are withheld whole. By default: 10.</source>
  <translation>将采样点随机分成这么多份，依次留出每一份。测线、断面和等高线整条留出。默认：10。</translation>
</message>
<message>
  <source>Withhold whole squares of this side, in ground units, to see the error in gaps that wide.</source>
  <translation>按此边长（地面单位）的方块整体留出，以了解这么宽的空白区内的误差。</translation>
</message>
<message>
  <source>Write a report with maps and charts, as one HTML file.</source>
  <translation>输出一份含地图和图表的报告（单个 HTML 文件）。</translation>
</message>
<message>
  <source>Write a row for each sale: whether it was used and why not, and its ratio when it is withheld.</source>
  <translation>为每个交易案例写一行：是否采用、未采用的原因，以及将其留出时的比率。</translation>
</message>
<message>
  <source>Write contour lines of the surface, which stop at barriers. A DXF drawing has layers and labels.</source>
  <translation>输出表面的等值线，等值线在阻隔带处断开。DXF 图形带有图层和注记。</translation>
</message>
<message>
  <source>Write each point's error.</source>
  <translation>输出每个点的误差。</translation>
</message>
<message>
  <source>Write the adjustment factors and the price index, with their 95% intervals.</source>
  <translation>输出修正系数和价格指数及其 95% 区间。</translation>
</message>
<message>
  <source>Write the areas, with the polygons' attributes.</source>
  <translation>输出面积及多边形的属性。</translation>
</message>
<message>
  <source>Write the fitted parameters and effects to a file, to use them again.</source>
  <translation>将拟合的参数和效应写入文件，以便再次使用。</translation>
</message>
<message>
  <source>Write the fitted parameters to a file, to use them again.</source>
  <translation>将拟合的参数写入文件，以便再次使用。</translation>
</message>
<message>
  <source>Write the surface as triangles with its breaklines and footprint, as LandXML or as a drawing's 3D faces.</source>
  <translation>将表面连同断裂线和范围输出为三角网，格式为 LandXML 或图形中的三维面。</translation>
</message>
<message>
  <source>Write the values, with the parcels' attributes.</source>
  <translation>输出各项数值及宗地的属性。</translation>
</message>
<message>
  <source>Write the values, with the targets' own attributes.</source>
  <translation>输出评估值及待估对象自身的属性。</translation>
</message>
<message>
  <source>Write the volumes, with the polygons' attributes.</source>
  <translation>写出方量及多边形的属性。</translation>
</message>
<message>
  <source>Add the shapes of real ground (terrain prior)</source>
  <translation>加入真实地形的形态（地形先验）</translation>
</message>
<message>
  <source>Applying the terrain prior</source>
  <translation>正在应用地形先验</translation>
</message>
<message>
  <source>As far as withheld data support it</source>
  <translation>以留出数据支持的程度为准</translation>
</message>
<message>
  <source>Checks, volumes and CAD</source>
  <translation>检核、土方与 CAD</translation>
</message>
<message>
  <source>Cloud Optimized GeoTIFF (for the web)</source>
  <translation>云优化 GeoTIFF（用于网络发布）</translation>
</message>
<message>
  <source>DEMs and grids</source>
  <translation>DEM 与格网</translation>
</message>
<message>
  <source>Fractal detail and surface area</source>
  <translation>分形细节与表面积</translation>
</message>
<message>
  <source>In full</source>
  <translation>完全应用</translation>
</message>
<message>
  <source>Not at all</source>
  <translation>不应用</translation>
</message>
<message>
  <source>Trying the terrain prior</source>
  <translation>正在检验地形先验</translation>
</message>
<message>
  <source>Valuation</source>
  <translation>估价</translation>
</message>
<message>
  <source>Whether to add the ridges and gullies that a network has learnt from real ground.</source>
  <translation>是否加入神经网络从真实地形中学到的山脊和沟谷。</translation>
</message>
<message>
  <source>Write a Cloud Optimized GeoTIFF, which has overviews.</source>
  <translation>写出云优化 GeoTIFF（COG），其中含有金字塔。</translation>
</message>
</context>
</TS>
