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
  <source>Add fractal detail</source>
  <translation>添加分形细节</translation>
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
  <source>At a polygon's edge</source>
  <translation>多边形边缘的处理</translation>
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
  <source>Bias</source>
  <translation>偏差</translation>
</message>
<message>
  <source>Block size in cells (IFS)</source>
  <translation>块的大小（像元数，IFS）</translation>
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
  <source>Build overviews (for a large raster)</source>
  <translation>建立金字塔概览（用于大栅格）</translation>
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
  <source>Choose the program…</source>
  <translation>选择程序…</translation>
</message>
<message>
  <source>Choose the sample points, or contours under Advanced.</source>
  <translation>请选择采样点，或在高级参数中选择等高线。</translation>
</message>
<message>
  <source>Classic pyramid (one pass)</source>
  <translation>经典金字塔（单遍）</translation>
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
  <source>Continuous</source>
  <translation>连续</translation>
</message>
<message>
  <source>Contours</source>
  <translation>等高线</translation>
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
  <source>Count nodes, as published</source>
  <translation>按节点计数（同原论文）</translation>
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
  <source>Extent</source>
  <translation>范围</translation>
</message>
<message>
  <source>Field of each sample's standard deviation</source>
  <translation>各采样点标准差的字段</translation>
</message>
<message>
  <source>Fit a fractal interpolation surface</source>
  <translation>拟合分形插值曲面</translation>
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
  <source>Following of ridges and valleys, 0 to 3 (not set: fitted)</source>
  <translation>沿山脊和山谷延伸的强度，0 至 3（未设置：自动拟合）</translation>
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
  <source>Fractional Brownian (recommended)</source>
  <translation>分数布朗运动（推荐）</translation>
</message>
<message>
  <source>Gives each parcel the mean, minimum and maximum of a grid, its area, the share of it that has data, and its &lt;b&gt;total&lt;/b&gt;: value times area. Each cell counts by exactly the part that the parcel covers, so small parcels are right too.
For totals of prices, make the grid with &lt;b&gt;Work in logarithms&lt;/b&gt; and &lt;b&gt;Mean&lt;/b&gt;. Medians add up too low.</source>
  <translation>为每块宗地给出格网的平均值、最小值、最大值，以及宗地面积、有数据部分的比例和&lt;b&gt;总值&lt;/b&gt;（数值乘以面积）。每个像元严格按宗地覆盖的部分计入，因此小宗地的结果同样准确。
如需价格总值，生成格网时请选择&lt;b&gt;按对数计算&lt;/b&gt;和&lt;b&gt;均值&lt;/b&gt;。中位数相加会偏低。</translation>
</message>
<message>
  <source>Grid</source>
  <translation>格网</translation>
</message>
<message>
  <source>Grid points (DEM or price surface)</source>
  <translation>点插值为格网（DEM 或价格表面）</translation>
</message>
<message>
  <source>Height difference over one ground unit (not set: measured)</source>
  <translation>一个地面单位上的高差（未设置：自动测量）</translation>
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
  <source>Install it with 'pip install FILE' from the wheel that comes with this plugin's zip, or with 'cargo install --locked --path .' in fracdem's source folder. If it is installed already, give its path under Settings &gt; Options &gt; Processing &gt; Providers &gt; fracdem.</source>
  <translation>请用本插件压缩包随附的 wheel 文件执行“pip install 文件名”来安装，或在 fracdem 源码目录中执行“cargo install --locked --path .”。如已安装，请在“设置 &gt; 选项 &gt; 数据处理 &gt; 提供者 &gt; fracdem”中指定其路径。</translation>
</message>
<message>
  <source>Levels</source>
  <translation>级数</translation>
</message>
<message>
  <source>Longest distance to measure roughness over, in cells</source>
  <translation>测量粗糙度的最大距离（像元数）</translation>
</message>
<message>
  <source>Lowest value allowed</source>
  <translation>允许的最小值</translation>
</message>
<message>
  <source>Makes a DEM or a price grid from points. Choose the points and press Run: everything else is fitted to them. Polygons, such as parcels with prices, count as one point each.
&lt;b&gt;Separating zones&lt;/b&gt; are lines or polygons that values do not cross, such as faults, cliffs, rivers and railways. A zone that they close off with no sample in it stays empty.
&lt;b&gt;Cell size&lt;/b&gt; is in the units of the points' CRS.
&lt;b&gt;Fractal detail&lt;/b&gt; makes the ground between the samples as rough as the samples are. It is plausible, not surveyed: leave it off for volumes and levels.
For prices, tick &lt;b&gt;Work in logarithms&lt;/b&gt; under Advanced. Breaklines and contours are there too, and need no points.</source>
  <translation>由采样点生成 DEM 或价格格网。选择采样点后单击“运行”即可，其余参数均自动拟合。多边形（如带价格的宗地）各计为一个点。
&lt;b&gt;阻隔带&lt;/b&gt;是数值不能跨越的线或多边形，如断层、陡坎、河流和铁路。被其封闭且没有采样点的区域保持为空。
&lt;b&gt;像元大小&lt;/b&gt;使用采样点坐标系的单位。
&lt;b&gt;分形细节&lt;/b&gt;使采样点之间的地面与采样点同样粗糙。它只是合理的模拟，并非实测：计算土方和标高时请勿启用。
处理价格时，请在高级参数中勾选&lt;b&gt;按对数计算&lt;/b&gt;。断裂线和等高线也在其中，且无需采样点即可使用。</translation>
</message>
<message>
  <source>Makes a DEM's cells smaller, and fills them with detail that continues its measured roughness. The old heights stay as they are, and nothing crosses a separating zone.
Each &lt;b&gt;level&lt;/b&gt; halves the cells, or with IFS divides them by the block's size.
The detail is plausible, not surveyed. If it looks too rough, raise the Hurst exponent under Advanced.</source>
  <translation>缩小 DEM 的像元，并填入延续其实测粗糙度的细节。原有高程保持不变，任何数值都不跨越阻隔带。
每一&lt;b&gt;级&lt;/b&gt;将像元减半；使用 IFS 时则按块的大小细分。
细节只是合理的模拟，并非实测。若显得过于粗糙，请在高级参数中调高 Hurst 指数。</translation>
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
  <source>Midpoint displacement</source>
  <translation>中点位移</translation>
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
  <source>No data farther than this from a sample</source>
  <translation>距采样点超过此距离处无数据</translation>
</message>
<message>
  <source>No data outside the samples' convex hull</source>
  <translation>采样点凸包之外无数据</translation>
</message>
<message>
  <source>Nodes inside for a square to count half</source>
  <translation>方格计为一半所需的内部节点数</translation>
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
  <source>Order of convergence</source>
  <translation>收敛阶</translation>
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
  <source>Points compared</source>
  <translation>参与比较的点数</translation>
</message>
<message>
  <source>Points or DEM</source>
  <translation>采样点或 DEM</translation>
</message>
<message>
  <source>Polygons (empty: the whole DEM)</source>
  <translation>多边形（留空：整个 DEM）</translation>
</message>
<message>
  <source>RMSE of the bilinear surface</source>
  <translation>双线性表面的均方根误差</translation>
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
  <source>Sample points</source>
  <translation>采样点</translation>
</message>
<message>
  <source>Sample points (needed unless you give contours)</source>
  <translation>采样点（未提供等高线时必选）</translation>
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
  <source>Share inside the 95% band</source>
  <translation>落在 95% 区间内的比例</translation>
</message>
<message>
  <source>Standard deviation of a sample's error (not set: fitted)</source>
  <translation>采样点误差的标准差（未设置：自动拟合）</translation>
</message>
<message>
  <source>Surface</source>
  <translation>表面</translation>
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
  <source>Take cells, extent and CRS from this raster</source>
  <translation>采用此栅格的像元、范围和坐标系</translation>
</message>
<message>
  <source>Tells how wrong a grid from these points would be. Each tenth of the samples is withheld in turn and predicted from the rest. Give &lt;b&gt;check points&lt;/b&gt; to compare with an independent survey instead.
&lt;b&gt;RMSE&lt;/b&gt; is the typical error, and &lt;b&gt;bias&lt;/b&gt; the mean of predicted less observed. Use the same settings as for the grid.
For prices, tick &lt;b&gt;Work in logarithms&lt;/b&gt; under Advanced, which adds a ratio study (median ratio, COD, PRD and PRB).</source>
  <translation>评估由这些采样点生成的格网会有多大误差。每次留出十分之一的采样点，用其余的点来预测。若提供&lt;b&gt;检查点&lt;/b&gt;，则改为与独立测量的数据比较。
&lt;b&gt;RMSE&lt;/b&gt; 是典型误差，&lt;b&gt;偏差&lt;/b&gt;是预测值减观测值的平均。请使用与生成格网时相同的设置。
处理价格时，请在高级参数中勾选&lt;b&gt;按对数计算&lt;/b&gt;，结果将附带比率研究（比率中位数、COD、PRD 和 PRB）。</translation>
</message>
<message>
  <source>Tension, per ground unit (not set: fitted)</source>
  <translation>张力，每地面单位（未设置：自动拟合）</translation>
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
  <source>Total of all parcels</source>
  <translation>全部宗地的总值</translation>
</message>
<message>
  <source>True surface area</source>
  <translation>真实表面积</translation>
</message>
<message>
  <source>Uncertainty</source>
  <translation>不确定度</translation>
</message>
<message>
  <source>Value field (empty: Z, or the one height field)</source>
  <translation>数值字段（留空：Z 值或唯一的高程字段）</translation>
</message>
<message>
  <source>Values for parcels</source>
  <translation>计算宗地价值</translation>
</message>
<message>
  <source>Weigh down suspected blunders</source>
  <translation>降低疑似粗差的权重</translation>
</message>
<message>
  <source>With logarithms, write the</source>
  <translation>按对数计算时输出</translation>
</message>
<message>
  <source>Withhold whole squares of this size</source>
  <translation>按此边长的方块整体留出</translation>
</message>
<message>
  <source>Work in logarithms (for prices and concentrations)</source>
  <translation>按对数计算（用于价格和浓度）</translation>
</message>
<message>
  <source>fracdem stopped with code {code}, perhaps for lack of memory.</source>
  <translation>fracdem 以代码 {code} 退出，可能是内存不足。</translation>
</message>
<message>
  <source>{layer} could not be copied for fracdem ({cause}).</source>
  <translation>无法为 fracdem 复制图层 {layer}（{cause}）。</translation>
</message>
<message>
  <source>{layer} has several NoData values that were set by hand. Save it as a GeoTIFF first.</source>
  <translation>{layer} 有多个手动设置的无数据值。请先将其另存为 GeoTIFF。</translation>
</message>
<message>
  <source>{layer} is not a raster file. Save it as a GeoTIFF first.</source>
  <translation>{layer} 不是栅格文件。请先将其另存为 GeoTIFF。</translation>
</message>
<message>
  <source>{path}: fracdem writes GeoTIFF. End the name in .tif.</source>
  <translation>{path}：fracdem 只输出 GeoTIFF。文件名请以 .tif 结尾。</translation>
</message>
<message>
  <source>{program} is not a working fracdem program ({answer}).</source>
  <translation>{program} 不是可用的 fracdem 程序（{answer}）。</translation>
</message>
<message>
  <source>{program} is version {found}, but this plugin needs {needed} or later.</source>
  <translation>{program} 的版本为 {found}，而本插件需要 {needed} 或更高版本。</translation>
</message>
</context>
</TS>
